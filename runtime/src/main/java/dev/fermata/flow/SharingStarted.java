package dev.fermata.flow;

import dev.fermata.internal.flow.ArgumentChecks;
import dev.fermata.internal.flow.ShareOperators;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** When {@code shareIn} and {@code stateIn} collect their upstream. */
public final class SharingStarted {
    /** At once, and for as long as the scope lives. */
    public static final SharingStarted EAGERLY = new SharingStarted(new ShareOperators.Eagerly());

    /** From the first collector on, for as long as the scope lives. */
    public static final SharingStarted LAZILY = new SharingStarted(new ShareOperators.Lazily());

    final ShareOperators.Policy policy;

    private SharingStarted(ShareOperators.Policy policy) {
        this.policy = policy;
    }

    /** While there is a collector. What was emitted stays for the next. */
    public static SharingStarted whileSubscribed() {
        return whileSubscribed(Duration.ZERO);
    }

    /** While there is a collector, and for a while after the last has left. */
    public static SharingStarted whileSubscribed(Duration stopTimeout) {
        return whileSubscribed(stopTimeout, Duration.ofNanos(Long.MAX_VALUE));
    }

    /** As {@link #whileSubscribed(Duration)}. A while after stopping, the replay is forgotten, or the state is set back. */
    public static SharingStarted whileSubscribed(Duration stopTimeout, Duration replayExpiration) {
        return new SharingStarted(new ShareOperators.WhileSubscribed(
                ArgumentChecks.notNegative("The stop timeout", stopTimeout),
                ArgumentChecks.notNegative("The replay expiration", replayExpiration)));
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof SharingStarted that && that.policy.equals(policy);
    }

    @Override
    public int hashCode() {
        return policy.hashCode();
    }

    @Override
    public String toString() {
        return policy.toString();
    }
}
