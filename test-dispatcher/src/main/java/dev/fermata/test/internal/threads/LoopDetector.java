package dev.fermata.test.internal.threads;

import dev.fermata.test.internal.races.Site;
import java.util.IdentityHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Counts one thread's visits to each switch point, and tells when it spins: when it comes to the same thing again and again, and changes
 * nothing. It goes by counts alone, so that a replay spins alike.
 */
final class LoopDetector {
    private static final int REPEATS_PER_YIELD = 16;
    private static final int REPEATS_BEFORE_WAITING = 256;

    /** A loop that writes may be waiting too, but more likely it works. */
    private static final int POINTS_PER_YIELD = 10_000;

    private static final long FIRST_STEP_NANOS = 10_000;
    private static final int ROUNDS_PER_DOUBLING_TOWARDS_TIMEOUT = 512;
    private static final int MAX_DOUBLINGS = 30;

    enum Verdict {
        GO_ON,
        YIELD,
        /** Others have had their turns in vain, so perhaps time must pass. */
        WAIT
    }

    static final class Visits {
        int count;
        private int repeats;
        private long epoch;
        private @Nullable Object target;
        private int index;
    }

    private final IdentityHashMap<String, Visits> visits = new IdentityHashMap<>();

    /** Goes up with each sign of progress. */
    private long epoch;

    private int points;
    private int rounds;

    Visits visit(Site site) {
        Visits known = visits.computeIfAbsent(site.key, unseen -> new Visits());
        known.count++;
        return known;
    }

    Verdict judge(Visits here, @Nullable Object target, int index, boolean makesProgress, boolean synchronizes) {
        if (makesProgress || here.target != target || here.index != index) {
            epoch++;
        }
        here.repeats = here.epoch == epoch ? here.repeats + 1 : 0;
        here.epoch = epoch;
        here.target = target;
        here.index = index;
        if (++points % POINTS_PER_YIELD == 0) {
            return Verdict.WAIT;
        }
        if (here.repeats == 0 || here.repeats % REPEATS_PER_YIELD != 0) {
            return Verdict.GO_ON;
        }
        return synchronizes && here.repeats >= REPEATS_BEFORE_WAITING ? Verdict.WAIT : Verdict.YIELD;
    }

    /** A sleeper is reached soon. But a timeout that rang during honest work would be a false alarm. */
    long nextStepNanos(boolean towardsTimeout) {
        rounds++;
        return FIRST_STEP_NANOS
                << Math.min(MAX_DOUBLINGS, towardsTimeout ? rounds / ROUNDS_PER_DOUBLING_TOWARDS_TIMEOUT : rounds / 2);
    }

    /** The thread has really waited. */
    void reset() {
        epoch++;
        points = 0;
        rounds = 0;
    }
}
