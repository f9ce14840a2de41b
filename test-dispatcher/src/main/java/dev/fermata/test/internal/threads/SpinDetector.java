package dev.fermata.test.internal.threads;

import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Tells when one thread has polled for so long, without a real wait, that the clock must move for it. A poll is a reading of the
 * clock, a yield, a look at the state of a thread or a future, or a tiny sleep.
 *
 * <p>The steps grow, and after a million polls the clock races. They depend on counts alone, and so repeat, unless the loop is slow.
 *
 * <p>A loop that never yields may be work that stamps each item, whose timeouts must not fire sooner than in real time. So for a
 * while it is paced: each step waits for real time. A loop that does wait for the clock sees the same steps either way.
 */
class SpinDetector {
    /** A real sleep takes several times this long, however short it was meant to be. */
    static final long TINY_SLEEP_NANOS = 10_000;

    private static final int POLLS_PER_STEP = 64;
    private static final int FREE_READINGS = 10_000;
    private static final int FREE_YIELDS = 1000;
    private static final long FIRST_STEP_NANOS = 64_000;
    private static final int STEPS_BEFORE_RACING = 16_000;
    private static final int STEPS_PER_DOUBLING = 250;
    private static final int MAX_DOUBLINGS = 36;

    /** Each move of the clock costs a hand-off. So a loop that never yields takes small steps together, up to a sixteenth of its time. */
    private static final long LONGEST_JOINED_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

    /** These add up to a fifth of a second. */
    private static final int STEPS_BEFORE_PACING = 1700;

    private static final long LONGEST_PACING_NANOS = TimeUnit.SECONDS.toNanos(2);

    /** How often a stack must come again before it counts as a loop's, and not as a program's that logs as it goes. */
    private static final int REPEATS = 8;

    private static final long SLOW_LOOP_NANOS = TimeUnit.SECONDS.toNanos(1);

    /** A busy machine makes a quick loop take seconds too, and that must not change its steps. */
    private static final long SLOW_POLL_NANOS = TimeUnit.MICROSECONDS.toNanos(200);

    private static final long LONG_LOOP_NANOS = TimeUnit.SECONDS.toNanos(10);
    private static final long SLOW_ROUND_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    /** Primes, so that a loop does not always give way inside the same monitor. */
    private static final int MONITORS_IN_FIRST_SLICE = 10_007;

    private static final int MONITORS_PER_SLICE = 1009;

    /** How many things a loop is at first taken to look at in each round. It doubles until a round is seen, as in Brent's search for a cycle. */
    private static final int FIRST_ROUND = 256;

    private final Set<Integer> stacks = new HashSet<>();
    private final long pacingNanos;

    private long polls;
    private int yields;
    private int repeats;
    private long steps;
    private long owedNanos;
    private long movedNanos;
    private boolean slow;
    private long lastLookNanos;

    // At the start of the loop, or of the task that last showed it to be work.
    private long pollsAtStart;
    private long startNanos;

    private long pollsAtMove;
    private long ownNanosAtStep;

    /** The real time that the loop has spent in waiting for its turns, which says how busy the machine is, and not how slow the loop. */
    private long awayNanos;

    private int monitorsLeft = MONITORS_IN_FIRST_SLICE;
    private @Nullable Object unfinished;
    private long looksSinceUnfinished;
    private long longestRound = FIRST_ROUND;
    private int firstLooks;
    private boolean hasSubmitted;
    private boolean outrunsRealTime;

    /** Pacing takes no more than a tenth of the test's time limit. */
    SpinDetector(long timeLimitNanos) {
        pacingNanos = Math.min(LONGEST_PACING_NANOS, timeLimitNanos / 10);
    }

    long realNanos() {
        return System.nanoTime();
    }

    void reset() {
        monitorsLeft = MONITORS_IN_FIRST_SLICE;
        unfinished = null;
        longestRound = FIRST_ROUND;
        firstLooks = 0;
        if (polls > 0) {
            polls = 0;
            yields = 0;
            repeats = 0;
            steps = 0;
            pollsAtMove = 0;
            owedNanos = 0;
            movedNanos = 0;
            slow = false;
            stacks.clear();
        }
    }

    void onTurnAfter(long realNanos) {
        awayNanos += realNanos;
    }

    /** Whether the thread has taken so many monitors with no wait that any other that is ready should run. */
    boolean endsSliceAtMonitor() {
        if (--monitorsLeft > 0) {
            return false;
        }
        monitorsLeft = MONITORS_PER_SLICE;
        return true;
    }

    /** The thread has seen that a future or a thread has not ended. That is a poll only if it has seen so before. */
    boolean looksAgainAt(Object subject) {
        boolean again = subject == unfinished;
        boolean missed = !again && unfinished != null && ++looksSinceUnfinished > longestRound;
        if (missed) {
            longestRound *= 2;
        }
        if (again || missed || unfinished == null) {
            unfinished = subject;
            looksSinceUnfinished = 0;
        }
        return again;
    }

    boolean endsBatchOfFirstLooks() {
        return ++firstLooks % POLLS_PER_STEP == 0;
    }

    void onSubmit() {
        hasSubmitted = true;
    }

    /** A task that has ended with no help from the clock was work, unless it has queued the loop's next round. */
    void onEndOfTask() {
        if (!hasSubmitted && steps >= STEPS_BEFORE_PACING && polls - pollsAtMove > POLLS_PER_STEP) {
            steps = STEPS_BEFORE_PACING;
            start();
        }
        hasSubmitted = false;
    }

    private void start() {
        long now = realNanos();
        ownNanosAtStep -= now - startNanos - awayNanos;
        pollsAtStart = polls;
        startNanos = now;
        awayNanos = 0;
    }

    /** Each of these returns how far the clock must move now, which is mostly zero. */
    long onReading() {
        if (polls == 0) {
            start();
            lastLookNanos = startNanos;
        }
        polls++;
        // Most polls of a long loop end here, since real time costs more than the rest of the hook.
        return polls > FREE_READINGS && !slow && !isAtEndOfBatch() ? 0 : stepIfDue(realNanos());
    }

    private long stepIfDue(long now) {
        long passed = now - startNanos;
        long own = passed - awayNanos;
        slow = passed > LONG_LOOP_NANOS
                || (own > SLOW_LOOP_NANOS && own / Math.max(1, polls - pollsAtStart) > SLOW_POLL_NANOS);
        long sinceLast = now - lastLookNanos;
        if (!isAtEndOfBatch() && !(slow && sinceLast > SLOW_ROUND_NANOS)) {
            return 0;
        }
        lastLookNanos = now;
        if (!slow && !hasYielded() && polls < FREE_READINGS) {
            return 0;
        }
        if (repeats < REPEATS && !hasYielded()) {
            repeats += stacks.add(Arrays.hashCode(new Throwable().getStackTrace())) ? 0 : 1;
            return 0;
        }
        boolean paced = !hasYielded() && steps >= STEPS_BEFORE_PACING && own < pacingNanos && passed < 5 * pacingNanos;
        if (paced && own - ownNanosAtStep < stepAfter(steps)) {
            return 0;
        }
        outrunsRealTime = !paced && !hasYielded() && steps >= STEPS_BEFORE_PACING;
        ownNanosAtStep = own;
        owedNanos += stepAfter(steps++);
        if (!slow && !hasYielded() && owedNanos + stepAfter(steps) <= Math.min(movedNanos / 16, LONGEST_JOINED_NANOS)) {
            return 0;
        }
        long step = Math.max(owedNanos, slow ? Math.min(sinceLast, SLOW_LOOP_NANOS) : 0);
        pollsAtMove = polls;
        movedNanos = Math.min(movedNanos + step, 16 * LONGEST_JOINED_NANOS);
        owedNanos = 0;
        return step;
    }

    long onYield() {
        yields = Math.min(yields + 1, FREE_YIELDS);
        return onReading();
    }

    long onTinySleep() {
        long step = onYield();
        return step == 0 && hasYielded() ? stepAfter(steps++) : step;
    }

    private boolean hasYielded() {
        return yields == FREE_YIELDS;
    }

    /** Whether a thread that spins without yielding should let the others run now. */
    boolean isAtEndOfBatch() {
        return polls % POLLS_PER_STEP == 0;
    }

    /** Whether the last step was for a loop that never yields, and has outlasted its pacing. */
    boolean outrunsRealTime() {
        return outrunsRealTime;
    }

    private static long stepAfter(long steps) {
        long number = steps + 1;
        long linear = FIRST_STEP_NANOS + FIRST_STEP_NANOS * Math.min(number, STEPS_BEFORE_RACING) / 1000;
        return linear << Math.min(Math.max(0, number - STEPS_BEFORE_RACING) / STEPS_PER_DOUBLING, MAX_DOUBLINGS);
    }
}
