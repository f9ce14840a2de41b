package dev.fermata.probes.internal.timeline.recording;

import java.util.function.LongSupplier;

/**
 * Keeps the taking of stacks to half a percent of one core, since a stack costs hundreds of times as much as its event. When the budget
 * runs low, what is left goes to the long waits.
 *
 * <p>Its fields are not guarded. A lost update costs or saves one stack.
 */
final class StackBudget {
    /** One for all recordings, or each of a million small tests would have its own. */
    static final StackBudget SHARED = new StackBudget(System::nanoTime);

    /** What it begins with, and the most that it saves up. */
    static final long FULL_NANOS = 16_000_000;

    private static final int NANOS_TO_EARN_ONE = 200;
    private static final long LONG_WAIT_NANOS = 100_000_000;
    private static final long BRIEF_WAIT_NANOS = 1_000_000;
    private static final int REFUSALS_BETWEEN_LOOKS = 32;
    private static final int LONG_REFUSALS_BETWEEN_LOOKS = 4;

    private final LongSupplier clock;
    private long balanceNanos = FULL_NANOS;
    private long earnedUntilNanos;
    private int refusals;

    StackBudget(LongSupplier clock) {
        this.clock = clock;
        earnedUntilNanos = clock.getAsLong();
    }

    /** If it says yes, call {@link #chargeSince} with the time before the stack was taken. */
    boolean allows(long waitedNanos) {
        long reserve =
                waitedNanos >= LONG_WAIT_NANOS ? 0 : waitedNanos >= BRIEF_WAIT_NANOS ? FULL_NANOS / 8 : FULL_NANOS / 4;
        // Waits can come by the million, and reading the clock for each would show.
        int between = reserve == 0 ? LONG_REFUSALS_BETWEEN_LOOKS : REFUSALS_BETWEEN_LOOKS;
        if (balanceNanos <= reserve && (refusals++ & (between - 1)) == 0) {
            earn(now());
        }
        return balanceNanos > reserve;
    }

    /** Whether there is enough to read a trace that could also wait until it is needed. */
    boolean isAmple() {
        return balanceNanos > FULL_NANOS / 2;
    }

    /** A new recording must not wait for the next look to get what has been earned since the last one. */
    void catchUp() {
        earn(now());
    }

    long now() {
        return clock.getAsLong();
    }

    void chargeSince(long startNanos) {
        long end = now();
        earn(startNanos);
        // A thread that has lost its core meanwhile, or a first stack that has had classes loaded, must not use it all
        // up.
        balanceNanos -= Math.min(end - startNanos, FULL_NANOS / 100);
        refusals = 0;
    }

    private void earn(long nowNanos) {
        if (nowNanos - earnedUntilNanos > 0) {
            balanceNanos = Math.min(FULL_NANOS, balanceNanos + (nowNanos - earnedUntilNanos) / NANOS_TO_EARN_ONE);
            earnedUntilNanos = nowNanos;
        }
    }
}
