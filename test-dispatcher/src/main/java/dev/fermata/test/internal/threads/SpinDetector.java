package dev.fermata.test.internal.threads;

import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * Tells when one thread has polled for so long, without a real wait, that the clock must move for it. A poll is a reading of the
 * clock, a yield, a look at a thread's state or a tiny sleep.
 *
 * <p>A loop that works may poll too. So the clock first moves about as fast as it would in real time, and only a loop that
 * outlasts a million polls makes it race. The steps depend on counts alone, and so repeat, unless the loop is slow.
 */
final class SpinDetector {
    /** A real sleep takes several times this long, however short it was meant to be. */
    static final long TINY_SLEEP_NANOS = 10_000;

    private static final int POLLS_PER_STEP = 64;
    private static final int FREE_READINGS = 10_000;
    private static final int FREE_YIELDS = 1000;
    private static final long FIRST_STEP_NANOS = 64_000;
    private static final int STEPS_BEFORE_RACING = 16_000;
    private static final int STEPS_PER_DOUBLING = 250;
    private static final int MAX_DOUBLINGS = 36;

    /** How often a stack must come again before it counts as a loop's, and not as a program's that logs as it goes. */
    private static final int REPEATS = 8;

    private static final long SLOW_LOOP_NANOS = TimeUnit.SECONDS.toNanos(1);

    /** A busy machine makes a quick loop take seconds too, and that must not change its steps. */
    private static final long SLOW_POLL_NANOS = TimeUnit.MICROSECONDS.toNanos(200);

    private static final long LONG_LOOP_NANOS = TimeUnit.SECONDS.toNanos(10);
    private static final long SLOW_ROUND_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    private final Set<Integer> stacks = new HashSet<>();
    private long polls;
    private int yields;
    private int repeats;
    private long steps;
    private long firstRealNanos;
    private long lastRealNanos;

    /** The real time that the loop has spent in waiting for its turns, which says how busy the machine is, and not how slow the loop. */
    private long awayNanos;

    void reset() {
        if (polls > 0) {
            polls = 0;
            yields = 0;
            repeats = 0;
            steps = 0;
            stacks.clear();
        }
    }

    void onTurnAfter(long realNanos) {
        awayNanos += realNanos;
    }

    /** Each of these returns how far the clock must move now, which is mostly zero. */
    long onReading() {
        long now = System.nanoTime();
        if (polls++ == 0) {
            firstRealNanos = now;
            lastRealNanos = now;
            awayNanos = 0;
        }
        long passed = now - firstRealNanos;
        long own = passed - awayNanos;
        boolean slow = passed > LONG_LOOP_NANOS || (own > SLOW_LOOP_NANOS && own / polls > SLOW_POLL_NANOS);
        long sinceLast = now - lastRealNanos;
        if (polls % POLLS_PER_STEP != 0 && !(slow && sinceLast > SLOW_ROUND_NANOS)) {
            return 0;
        }
        lastRealNanos = now;
        if (!slow && yields < FREE_YIELDS && polls < FREE_READINGS) {
            return 0;
        }
        if (repeats < REPEATS && yields < FREE_YIELDS) {
            repeats += stacks.add(Arrays.hashCode(new Throwable().getStackTrace())) ? 0 : 1;
            return 0;
        }
        return Math.max(nextStep(), slow ? Math.min(sinceLast, SLOW_LOOP_NANOS) : 0);
    }

    long onYield() {
        yields = Math.min(yields + 1, FREE_YIELDS);
        return onReading();
    }

    long onTinySleep() {
        long step = onYield();
        return step == 0 && yields == FREE_YIELDS ? nextStep() : step;
    }

    /** Whether a thread that spins without yielding should let the others run now. */
    boolean isAtEndOfBatch() {
        return polls % POLLS_PER_STEP == 0;
    }

    private long nextStep() {
        steps++;
        long linear = FIRST_STEP_NANOS + FIRST_STEP_NANOS * Math.min(steps, STEPS_BEFORE_RACING) / 1000;
        return linear << Math.min(Math.max(0, steps - STEPS_BEFORE_RACING) / STEPS_PER_DOUBLING, MAX_DOUBLINGS);
    }
}
