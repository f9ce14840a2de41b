package dev.fermata.test.internal.kotlin;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.subjects.Subject;
import dev.fermata.probes.internal.subjects.SubjectSource;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What a test's Kotlin coroutines wait for, seen by the driver when nothing is ready. */
final class KotlinWaits {
    /** Any thread may end these. */
    private static final Set<String> OPEN_TO_THREADS = Set.of("CALLBACK", "FUTURE", "CLOSE", "COMPLETION");

    private final Map<Long, Subject> jobs = new HashMap<>();
    private final Map<Long, List<Long>> children = new HashMap<>();
    private final Set<Object> onVirtualTime = Collections.newSetFromMap(new IdentityHashMap<>());

    KotlinWaits(SubjectSource source, PendingTasks steps) {
        steps.pending().forEach(step -> onVirtualTime.add(step.actor()));
        source.walk(false, job -> {
            jobs.put(job.id(), job);
            Long parent = job.toEntry(false).parentId();
            if (parent != null) {
                children.computeIfAbsent(parent, unseen -> new ArrayList<>()).add(job.id());
            }
        });
    }

    /** Whether some coroutine is running, or about to, on a thread that the scheduler does not control. */
    boolean anyRunsOutside() {
        return jobs.values().stream().anyMatch(KotlinWaits::runsOutside);
    }

    boolean anyWaitsForCallback() {
        return jobs.values().stream()
                .anyMatch(job -> Set.of("CALLBACK", "FUTURE").contains(job.waitKind()) || runsOutside(job));
    }

    /** Whether some coroutine will go on with nothing but real time. */
    boolean anyGoesOnOutside() {
        return jobs.values().stream().anyMatch(this::goesOnOutside);
    }

    private static boolean runsOutside(Subject job) {
        return job.waitKind().equals(WaitEntry.DISPATCHER)
                || (job.thread() != null && job.thread() != Thread.currentThread());
    }

    private boolean goesOnOutside(Subject job) {
        WaitEntry wait = job.toEntry(false).waitingOn();
        return runsOutside(job)
                || (wait != null
                        && wait.kind().equals("DELAY")
                        && !wait.description().contains("endless")
                        && !onVirtualTime.contains(job.handle()));
    }

    /** Whether the coroutine's progress hangs on such a thread. It follows its children, and whatever those wait for in turn. */
    boolean hangsOnOutside(long id) {
        return leadsTo(
                id,
                job -> job == null
                        || OPEN_TO_THREADS.contains(job.waitKind())
                        || isBeingResumed(job)
                        || goesOnOutside(job));
    }

    /** What it waits for has ended, on a thread that has yet to resume it. */
    private static boolean isBeingResumed(Subject job) {
        return Set.of("AWAIT", "JOIN", WaitEntry.CHILDREN).contains(job.waitKind())
                && requireNonNull(job.toEntry(false).waitingOn()).coroutineIds().isEmpty();
    }

    /** Whether a timer of its own, or of something that it waits for, is still to ring. */
    boolean hangsOnClock(long id) {
        return leadsTo(id, job -> job != null && onVirtualTime.contains(job.handle()));
    }

    /** A job that is not the test's is given as null. */
    private boolean leadsTo(long id, Predicate<@Nullable Subject> wanted) {
        Set<Long> seen = new HashSet<>(List.of(id));
        Deque<Long> left = new ArrayDeque<>(seen);
        for (Long next = left.pollFirst(); next != null; next = left.pollFirst()) {
            Subject job = jobs.get(next);
            if ((job != null || next != id) && wanted.test(job)) {
                return true;
            }
            CoroutineEntry entry = job == null ? null : job.toEntry(false);
            List<Long> further = new ArrayList<>(children.getOrDefault(next, List.of()));
            if (entry != null && entry.waitingOn() != null) {
                further.addAll(entry.waitingOn().coroutineIds());
            }
            further.stream().filter(seen::add).forEach(left::addLast);
        }
        return false;
    }
}
