package dev.fermata.test.internal;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Looks for a schedule with fewer switches that fails in the same way. */
final class Shrinker {
    private static final int MAX_RUNS = 200;
    private static final long MAX_NANOS = TimeUnit.SECONDS.toNanos(20);

    private final long startNanos = System.nanoTime();
    private final Set<Replay> tried = new HashSet<>();

    /** How many candidates each choice has in the default order. */
    private final List<Integer> defaultWidths;

    private Replay best;
    private Iterator<Replay> candidates;

    Shrinker(Replay failing, List<Integer> defaultWidths) {
        this.defaultWidths = defaultWidths;
        this.best = failing;
        this.candidates = simplerThan(failing);
    }

    Replay best() {
        return best;
    }

    /** The next schedule to try, or null if the best is as good as it gets. */
    @Nullable
    Replay next() {
        while (candidates.hasNext() && tried.size() < MAX_RUNS && System.nanoTime() - startNanos < MAX_NANOS) {
            Replay candidate = candidates.next();
            if (tried.add(candidate)) {
                return candidate;
            }
        }
        return null;
    }

    /** The schedule just tried has failed in the same way, having made these switches. */
    void failedAgain(Replay taken) {
        if (taken.switches().size() < best.switches().size()) {
            best = taken;
            candidates = simplerThan(taken);
        }
    }

    private Iterator<Replay> simplerThan(Replay failing) {
        List<Replay.Switch> switches = failing.switches();
        int size = switches.size();
        List<Replay> simpler = new ArrayList<>();
        // Later runs of switches go first, since dropping one changes what all the choices after it mean.
        for (int length = Integer.highestOneBit(size); length > 0 && simpler.size() < MAX_RUNS; length /= 2) {
            for (int end = size; end > 0; end -= length) {
                List<Replay.Switch> kept = new ArrayList<>(switches);
                kept.subList(Math.max(0, end - length), end).clear();
                simpler.add(new Replay(kept));
            }
        }
        // One switch elsewhere often does what several did here.
        for (int choice = 0; size > 1 && choice < defaultWidths.size() && simpler.size() < 2 * MAX_RUNS; choice++) {
            for (int candidate = 1; candidate < defaultWidths.get(choice); candidate++) {
                simpler.add(new Replay(List.of(new Replay.Switch(choice, candidate))));
            }
        }
        return simpler.iterator();
    }
}
