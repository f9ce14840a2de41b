package dev.fermata.probes.internal.diagnosis;

import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a running agent would have seen happen, as far as it shows in the stacks of a thread dump from another tool. */
final class StackFindings {
    /** One instant cannot tell a brief wait for a lock from a long one, so those are left out. */
    private static final Set<String> BLOCKING_WAITS =
            Set.of("SLEEP", "SOCKET", "FUTURE", "JOIN", "QUEUE", "NOTIFY", "PARK", "SEMAPHORE", WaitEntry.POOLED);

    private static final Pattern WORKER = Pattern.compile("(.*[^-_ #\\d])[-_ #]*+\\d++");

    private static final Pattern TIMER_OF_A_LIBRARY = Pattern.compile(
            "(?:Catalina-utility-|Tomcat JDBC Pool Cleaner|C3P0PooledConnectionPoolManager|agroal-|commons-pool-evictor|RxCachedWorkerPoolEvictor|RxSchedulerPurge|boundedElastic-evictor-|parallel-|logback-|RMI Scheduler|fermata-).*|.*[ :]housekeeper");

    /** A finding, and all the threads that it stands for. */
    record Found(FindingEntry finding, List<CoroutineEntry> threads) {}

    private StackFindings() {}

    /** Equal ones are counted. */
    static List<Found> blockedLoops(List<CoroutineEntry> entries) {
        Map<List<?>, Found> found = new LinkedHashMap<>();
        for (CoroutineEntry thread : entries) {
            WaitEntry wait = thread.waitingOn();
            LoopKind loop = thread.isThread() && wait != null && BLOCKING_WAITS.contains(wait.kind())
                    ? LoopKind.of(thread.nameOrKind(), thread.stack())
                    : null;
            if (loop != null
                    && !LoopKind.isOwnDoing(thread.stack(), false)
                    && !Settings.DEFAULTS.excuses(thread.stack())) {
                String call = CallNames.of(thread.stack(), "park");
                FindingEntry finding = finding(
                        "BLOCKING_CALL",
                        thread,
                        call + " blocks " + thread.nameOrKind(),
                        loop.remedyFor(thread.stack()));
                found.computeIfAbsent(
                                Arrays.asList(call, finding.location()), first -> new Found(finding, new ArrayList<>()))
                        .threads()
                        .add(thread);
            }
        }
        return found.values().stream()
                .map(each -> new Found(each.finding().withCount(each.threads().size()), each.threads()))
                .toList();
    }

    /** Queues do not show. But a task that somebody waits for must be in one if no thread runs it, and no pool has a thread to spare for it. */
    static List<Found> starvedPools(List<CoroutineEntry> entries) {
        Map<String, List<CoroutineEntry>> pools = new LinkedHashMap<>();
        for (CoroutineEntry thread : entries) {
            if (mayBeAboutToRunATask(thread)) {
                return List.of();
            }
            if (calls(thread, "java.util.concurrent.FutureTask.run")
                    && !awaitsTask(thread)
                    && !runsReactiveTask(thread)) {
                return List.of();
            }
            if (calls(thread, "java.util.concurrent.ThreadPoolExecutor.runWorker")) {
                Matcher name = WORKER.matcher(thread.nameOrKind());
                pools.computeIfAbsent(name.matches() ? name.group(1) : thread.nameOrKind(), first -> new ArrayList<>())
                        .add(thread);
            }
        }
        // The task may be queued on another pool that is merely busy, or run on a virtual thread, which such a dump
        // leaves out.
        if (pools.values().stream()
                        .anyMatch(workers -> workers.stream().noneMatch(worker -> awaitsTask(worker) || isIdle(worker)))
                || entries.stream()
                        .anyMatch(thread -> thread.nameOrKind().startsWith("VirtualThread-unparker")
                                || thread.nameOrKind().endsWith("-delayScheduler")
                                || calls(thread, "jdk.internal.vm.Continuation.run"))) {
            return List.of();
        }
        pools.values()
                .removeIf(workers ->
                        !workers.stream().allMatch(worker -> awaitsTask(worker) && !runsReactiveTask(worker)));
        // With two such pools, or a task elsewhere that waits too, one may be merely waiting for the other.
        long waitingTasks = entries.stream()
                .filter(thread -> calls(thread, "java.util.concurrent.FutureTask.run")
                        && awaitsTask(thread)
                        && !runsReactiveTask(thread))
                .count();
        return pools.entrySet().stream()
                .filter(pool ->
                        pools.size() == 1 && waitingTasks <= pool.getValue().size())
                .map(pool -> new Found(
                        finding(
                                WaitCycle.STARVED_POOL,
                                pool.getValue().get(0),
                                "Every worker of " + pool.getKey()
                                        + " waits for a task that no thread runs, and that must therefore be queued",
                                WaitCycle.STARVED_REMEDY),
                        pool.getValue()))
                .toList();
    }

    /** Any timer may be the program's, unless it is known to be for a library's chores. */
    private static boolean mayBeAboutToRunATask(CoroutineEntry thread) {
        return thread.state().equals("TIMED_WAITING")
                && (calls(thread, "java.util.concurrent.ScheduledThreadPoolExecutor$DelayedWorkQueue.take")
                        || calls(thread, "java.util.TimerThread.mainLoop"))
                && !TIMER_OF_A_LIBRARY.matcher(thread.nameOrKind()).matches();
    }

    /** Nobody waits for the future of such a task. */
    private static boolean runsReactiveTask(CoroutineEntry thread) {
        return thread.stack().stream()
                .anyMatch(frame -> Frames.startsWithAny(
                        Frames.method(frame), List.of("reactor.core.scheduler.", "io.reactivex.")));
    }

    private static boolean isIdle(CoroutineEntry worker) {
        return worker.waitingOn() != null && worker.waitingOn().kind().equals(WaitEntry.IDLE);
    }

    private static boolean awaitsTask(CoroutineEntry thread) {
        WaitEntry wait = thread.waitingOn();
        return wait != null && !wait.timed() && wait.description().equals("a FutureTask");
    }

    private static boolean calls(CoroutineEntry thread, String method) {
        return thread.stack().stream()
                .anyMatch(
                        frame -> frame.contains(method) && Frames.method(frame).equals(method));
    }

    private static FindingEntry finding(String kind, CoroutineEntry thread, String message, String remedy) {
        return new FindingEntry(
                kind,
                thread.id(),
                thread.name(),
                List.of(),
                1,
                message,
                null,
                remedy,
                Frames.fromUserLine(thread.stack()));
    }
}
