package dev.fermata.probes.internal.timeline.recording;

import java.util.function.LongSupplier;

/**
 * Keeps the taking of stacks to a few hundredths of one core, since a stack costs a hundred times as much as its event. When the budget
 * runs low, what is left goes to the long waits.
 *
 * <p>Its fields are not guarded. A lost update costs or saves one stack.
 */
final class StackBudget {
    /** One for all recordings, or each of a million small tests would have its own. */
    static final StackBudget SHARED = new StackBudget(System::nanoTime);

    /** The price of a trace that is only filled in. */
    static final int UNREAD = 1;

    /** The price of one whose frames are read too. */
    static final int READ = 20;

    static final int FULL = 12_000;
    static final long NANOS_TO_EARN_ONE = 100_000;

    private static final int AMPLE = FULL / 4 * 3;
    private static final long LONG_WAIT_NANOS = 100_000_000;
    private static final long BRIEF_WAIT_NANOS = 1_000_000;
    private static final int REFUSALS_BETWEEN_LOOKS = 16;

    private final LongSupplier clock;
    private int balance = FULL;
    private long earnedUntilNanos;
    private int refusals;

    StackBudget(LongSupplier clock) {
        this.clock = clock;
        earnedUntilNanos = clock.getAsLong();
    }

    /** Whether there is enough to read a trace that could also wait until it is needed. */
    boolean isAmple() {
        if (balance >= FULL / 2 + READ && balance < AMPLE) {
            earn();
        }
        return balance >= AMPLE;
    }

    boolean trySpend(int price, long waitedNanos) {
        int reserve = waitedNanos >= LONG_WAIT_NANOS ? 0 : waitedNanos >= BRIEF_WAIT_NANOS ? FULL / 4 : FULL / 2;
        // Brief waits come by the million, and reading the clock for each would show.
        if (balance - price < reserve && (reserve < FULL / 2 || refusals++ % REFUSALS_BETWEEN_LOOKS == 0)) {
            earn();
        }
        if (balance - price < reserve) {
            return false;
        }
        refusals = 0;
        balance -= price;
        return true;
    }

    private void earn() {
        long earned = (clock.getAsLong() - earnedUntilNanos) / NANOS_TO_EARN_ONE;
        if (earned > 0) {
            earnedUntilNanos += earned * NANOS_TO_EARN_ONE;
            balance = (int) Math.min(FULL, balance + earned);
        }
    }
}
