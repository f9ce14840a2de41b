package dev.fermata.flow;

import dev.fermata.internal.flow.Checks;
import dev.fermata.internal.flow.Sharing;
import java.time.Duration;

/** When {@code shareIn} and {@code stateIn} collect their upstream. */
public final class SharingStarted {
    /** At once, and for as long as the scope lives. */
    public static final SharingStarted EAGERLY = new SharingStarted(new Sharing.Eagerly());

    /** From the first collector on, for as long as the scope lives. */
    public static final SharingStarted LAZILY = new SharingStarted(new Sharing.Lazily());

    final Sharing.Policy policy;

    private SharingStarted(Sharing.Policy policy) {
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
        return new SharingStarted(new Sharing.WhileSubscribed(
                Checks.notNegative("The stop timeout", stopTimeout),
                Checks.notNegative("The replay expiration", replayExpiration)));
    }

    @Override
    public String toString() {
        return policy.toString();
    }
}
