package dev.fermata.test.internal.explore;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Looks for a schedule with fewer switches that fails in the same way. */
public final class Shrinker {
    private static final int MAX_RUNS = 200;
    private static final long MAX_NANOS = TimeUnit.SECONDS.toNanos(20);

    private final long startNanos = System.nanoTime();
    private final Set<StoredSchedule> tried = new HashSet<>();

    /** How many candidates each choice has in the default order. */
    private final List<Integer> defaultWidths;

    private StoredSchedule best;
    private Iterator<StoredSchedule> candidates;

    public Shrinker(StoredSchedule failing, List<Integer> defaultWidths) {
        this.defaultWidths = defaultWidths;
        this.best = failing;
        this.candidates = simplerThan(failing);
    }

    public StoredSchedule best() {
        return best;
    }

    /** The next schedule to try, or null if the best is as good as it gets. */
    public @Nullable StoredSchedule next() {
        while (candidates.hasNext() && tried.size() < MAX_RUNS && System.nanoTime() - startNanos < MAX_NANOS) {
            StoredSchedule candidate = candidates.next();
            if (tried.add(candidate)) {
                return candidate;
            }
        }
        return null;
    }

    /** The schedule just tried has failed in the same way, having made these switches. */
    public void failedAgain(StoredSchedule taken) {
        if (taken.switches().size() < best.switches().size()) {
            best = taken;
            candidates = simplerThan(taken);
        }
    }

    private Iterator<StoredSchedule> simplerThan(StoredSchedule failing) {
        List<StoredSchedule.Switch> switches = failing.switches();
        int size = switches.size();
        List<StoredSchedule> simpler = new ArrayList<>();
        // Later runs of switches go first, since dropping one changes what all the choices after it mean.
        for (int length = Integer.highestOneBit(size); length > 0 && simpler.size() < MAX_RUNS; length /= 2) {
            for (int end = size; end > 0; end -= length) {
                List<StoredSchedule.Switch> kept = new ArrayList<>(switches);
                kept.subList(Math.max(0, end - length), end).clear();
                simpler.add(new StoredSchedule(kept));
            }
        }
        // One switch elsewhere often does what several did here.
        for (int choice = 0; size > 1 && choice < defaultWidths.size() && simpler.size() < 2 * MAX_RUNS; choice++) {
            for (int candidate = 1; candidate < defaultWidths.get(choice); candidate++) {
                simpler.add(new StoredSchedule(List.of(new StoredSchedule.Switch(choice, candidate))));
            }
        }
        return simpler.iterator();
    }
}
