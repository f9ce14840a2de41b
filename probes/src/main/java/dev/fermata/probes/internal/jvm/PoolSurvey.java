package dev.fermata.probes.internal.jvm;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.Delayed;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the JDK's pools whose workers all wait while work is queued, and who waits for that work. */
public final class PoolSurvey {
    /** Below the ids of threads. */
    private static final long FIRST_ID = -(1L << 48);

    private static final int MAX_TASKS_READ = 10_000;
    private static final Pattern WORKER_NUMBER = Pattern.compile("(?:[-_ #](?:thread|worker))?[-_ #]*+\\d++$");

    private PoolSurvey() {}

    /** The identity must be the same in each dump of one JVM. */
    public static CoroutineEntry entryOf(int identity, String name, WaitEntry wait, List<String> stack) {
        return new CoroutineEntry(
                FIRST_ID - Integer.toUnsignedLong(identity),
                null,
                name,
                CoroutineEntry.POOL_KIND,
                "WAITING",
                null,
                null,
                List.of(),
                null,
                wait,
                stack,
                List.of());
    }

    public static WaitEntry waitForWorkers(List<Long> workers, long queued) {
        return WaitEntry.forAnyOf(
                "WORKERS",
                (workers.size() == 1 ? "its worker" : "one of its " + workers.size() + " workers") + ", with " + queued
                        + " queued",
                workers);
    }

    static void addTo(Map<Long, CoroutineEntry> entries, List<ThreadLook> looks, CodeFacts code) {
        IdentityHashMap<Object, List<ThreadLook>> pools = new IdentityHashMap<>();
        for (ThreadLook look : looks) {
            WaitEntry wait = requireNonNull(entries.get(look.id())).waitingOn();
            Object pool = wait == null
                            || wait.kind().equals(WaitEntry.IDLE)
                            || wait.kind().equals(WaitEntry.CARRYING)
                    ? null
                    : poolOf(look.thread());
            if (pool != null) {
                pools.computeIfAbsent(pool, first -> new ArrayList<>()).add(look);
            }
        }
        pools.forEach((pool, workers) -> {
            List<Object> tasks = queuedBehind(pool, workers.size());
            if (!tasks.isEmpty()) {
                String name =
                        WORKER_NUMBER.matcher(workers.get(0).thread().getName()).replaceFirst("");
                CoroutineEntry entry = entryOf(
                        System.identityHashCode(pool),
                        name.isEmpty() ? "a pool" : name,
                        waitForWorkers(workers.stream().map(ThreadLook::id).toList(), tasks.size()),
                        List.of());
                entries.put(entry.id(), entry);
                QueuedWork work = new QueuedWork(tasks.subList(0, Math.min(tasks.size(), MAX_TASKS_READ)), code);
                for (ThreadLook look : looks) {
                    CoroutineEntry waiter = requireNonNull(entries.get(look.id()));
                    if (waiter.waitingOn() != null && work.ends(look)) {
                        entries.put(
                                look.id(),
                                waiter.withPlace(
                                        null,
                                        new WaitEntry(
                                                "QUEUED",
                                                "a task that is queued on " + entry.label(),
                                                List.of(entry.id()),
                                                null,
                                                waiter.waitingOn().timed())));
                    }
                }
            }
        });
    }

    private static @Nullable Object poolOf(Thread thread) {
        if (thread instanceof ForkJoinWorkerThread worker) {
            return worker.getPool();
        }
        Object task = AllThreads.HAS_VIRTUAL
                ? JdkMembers.peek(JdkMembers.peek(thread, "holder"), "task")
                : JdkMembers.peek(thread, "target");
        // A thread factory may have wrapped the pool's worker.
        return task == null
                ? null
                : Stream.concat(Stream.of(task), JdkMembers.referents(task).stream())
                        .filter(each ->
                                each.getClass().getName().equals("java.util.concurrent.ThreadPoolExecutor$Worker"))
                        .map(worker -> JdkMembers.peek(worker, "this$0"))
                        .findFirst()
                        .orElse(null);
    }

    /** Empty unless so many are all the workers that the pool has. */
    private static List<Object> queuedBehind(Object pool, int waiting) {
        if (pool instanceof ThreadPoolExecutor) {
            // By its fields, since its methods take a lock and may be the host's.
            boolean all = waiting >= JdkMembers.<Set<?>>get(pool, "workers").size()
                    && waiting >= JdkMembers.<Integer>get(pool, "corePoolSize");
            return all ? dueIn(JdkMembers.get(pool, "workQueue")) : List.of();
        }
        List<Object> tasks = new ArrayList<>();
        ForkJoinPool forkJoin = (ForkJoinPool) pool;
        if (waiting >= forkJoin.getPoolSize()
                && waiting >= forkJoin.getParallelism()
                && JdkMembers.peek(pool, "queues") instanceof Object[] queues) {
            for (Object queue : queues) {
                if (JdkMembers.peek(queue, "array") instanceof Object[] slots) {
                    Stream.of(slots).filter(Objects::nonNull).forEach(tasks::add);
                }
            }
        }
        return tasks;
    }

    private static List<Object> dueIn(Queue<?> queue) {
        // A priority queue calls the host's comparator under its lock, and that may be what hangs.
        Object[] tasks =
                queue instanceof PriorityBlockingQueue<?> ? JdkMembers.<Object[]>get(queue, "queue") : queue.toArray();
        return Stream.of(tasks)
                .filter(Objects::nonNull)
                .filter(task -> !(task instanceof Delayed timer
                        && task.getClass().getClassLoader() == null
                        && timer.getDelay(TimeUnit.NANOSECONDS) > 0))
                .toList();
    }
}
