package dev.fermata.test.internal.explore;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Looks for a schedule with fewer switches that fails in the same way. */
public final class Shrinker {
    private static final int MAX_RUNS = 200;

    /** With switches at accesses there are more to drop, and more places for one. */
    private static final int MAX_RUNS_WITH_ACCESSES = 600;

    private static final long MAX_NANOS = TimeUnit.SECONDS.toNanos(20);

    private final long startNanos = System.nanoTime();
    private final Set<StoredSchedule> tried = new HashSet<>();
    private final int maxRuns;

    /** The best with some of its switches left out. These go first. */
    private final Deque<StoredSchedule> reduced = new ArrayDeque<>();

    /** Schedules that have passed, each with one more switch: the fewest first. One switch elsewhere often does what several did here. */
    private final Queue<Queue<StoredSchedule>> extended = new PriorityQueue<>(Comparator.comparingInt(
            each -> requireNonNull(each.peek()).switches().size()));

    private StoredSchedule best;

    /** Takes the run in the default order, unless that must be made again to know where it could switch. */
    public Shrinker(StoredSchedule failing, @Nullable Schedule defaultOrder) {
        maxRuns = failing.version() == StoredSchedule.Version.V1 ? MAX_RUNS : MAX_RUNS_WITH_ACCESSES;
        best = failing;
        reduce();
        if (defaultOrder != null) {
            passed(defaultOrder);
        } else if (!failing.switches().isEmpty()) {
            reduced.addFirst(StoredSchedule.defaultOrder(failing.version()));
        }
    }

    public StoredSchedule best() {
        return best;
    }

    /** The next schedule to try, or null if the best is as good as it gets. */
    public @Nullable StoredSchedule next() {
        while (tried.size() < maxRuns && System.nanoTime() - startNanos < MAX_NANOS) {
            StoredSchedule candidate = reduced.isEmpty() ? nextExtended() : reduced.removeFirst();
            if (candidate == null
                    || (candidate.switches().size() < best.switches().size() && tried.add(candidate))) {
                return candidate;
            }
        }
        return null;
    }

    private @Nullable StoredSchedule nextExtended() {
        Queue<StoredSchedule> fewest = extended.peek();
        if (fewest == null) {
            return null;
        }
        return fewest.size() > 1 ? fewest.remove() : extended.remove().remove();
    }

    /** The schedule just tried has failed in the same way. */
    public void failedAgain(Schedule ran) {
        if (ran.taken().switches().size() < best.switches().size()) {
            best = ran.taken();
            reduce();
        }
    }

    public void passed(Schedule ran) {
        List<StoredSchedule.Switch> taken = ran.taken().switches();
        if (taken.size() + 1 < best.switches().size() && !ran.alternatives().isEmpty()) {
            extended.add(ran.alternatives().stream()
                    .limit(maxRuns)
                    .map(more -> new StoredSchedule(
                            best.version(),
                            Stream.concat(taken.stream(), Stream.of(more)).toList()))
                    .collect(Collectors.toCollection(ArrayDeque::new)));
        }
    }

    private void reduce() {
        List<StoredSchedule.Switch> switches = best.switches();
        int size = switches.size();
        reduced.clear();
        // Later runs of switches go first, since dropping one changes what the choices after it mean.
        for (int length = Integer.highestOneBit(size); length > 0 && reduced.size() < maxRuns; length /= 2) {
            for (int end = size; end > 0; end -= length) {
                List<StoredSchedule.Switch> kept = new ArrayList<>(switches);
                kept.subList(Math.max(0, end - length), end).clear();
                reduced.add(new StoredSchedule(best.version(), kept));
            }
        }
    }
}
