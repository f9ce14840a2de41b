package dev.fermata.test.internal.run;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.diagnosis.WaitCycle;
import dev.fermata.probes.internal.findings.log.LiveFinding;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.subjects.Subject;
import dev.fermata.test.internal.threads.RunThreads;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** Finds the deadlocks that run through JDK locks, monitors, joins and futures, which the rules for coroutines do not see. */
final class CycleWatch {
    private static final long LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final int MAX_NAMED = 8;

    private final TestRun run;

    // Confined to the sampler.
    private long lastLookNanos = System.nanoTime();
    private Set<List<Object>> suspects = Set.of();
    private Set<List<Object>> blockedTurns = Set.of();

    CycleWatch(TestRun run) {
        this.run = run;
    }

    /** The graph changes while it is read, so a cycle counts only once it has stood, unmoved, through two looks. */
    boolean findsStandingCycle(List<Subject> executing) {
        if ((run.threads() == null && !anyStaysBlocked(executing)) || System.nanoTime() - lastLookNanos < LOOK_NANOS) {
            return false;
        }
        lastLookNanos = System.nanoTime();
        Set<List<Object>> before = suspects;
        suspects = new WaitGraph(run, false)
                .cycles().stream()
                        .map(cycle -> cycle.members().stream()
                                .<Object>map(member -> member.nameOrKind() + " " + member.turn())
                                .toList())
                        .collect(Collectors.toSet());
        return !Collections.disjoint(before, suspects);
    }

    /** A busy run is often caught in a brief wait, and its graph may have many thousands of entries. */
    private boolean anyStaysBlocked(List<Subject> executing) {
        Set<List<Object>> before = blockedTurns;
        blockedTurns = new HashSet<>();
        for (Subject job : executing) {
            if (isBlocked(job)) {
                blockedTurns.add(List.of(job.id(), job.turn()));
            }
        }
        return !Collections.disjoint(before, blockedTurns);
    }

    private static boolean isBlocked(Subject job) {
        return job.threadState() == Thread.State.WAITING || job.threadState() == Thread.State.BLOCKED;
    }

    /** Makes a finding of each cycle, and returns whether there was one. */
    boolean reportCycles() {
        if (isDeserted() || new WaitGraph(run, false).cycles().isEmpty()) {
            return false;
        }
        List<WaitCycle> cycles = new WaitGraph(run, true).cycles();
        for (WaitCycle cycle : cycles) {
            FindingEntry finding = cycle.toFinding(cycle.members().get(0).stack(), List.of());
            run.detector.log().update(new LiveFinding(finding, null), finding.message());
        }
        return !cycles.isEmpty();
    }

    /** Most runs end so, and the first in a JVM is then spared the loading of the graph's classes. */
    private boolean isDeserted() {
        RunThreads threads = run.threads();
        return threads != null && threads.isEmpty() && run.world.entries().isEmpty();
    }

    /** Makes a finding of threads that all wait, though not for one another. Returns false if only coroutines do. */
    boolean reportStandstill() {
        WaitGraph graph = new WaitGraph(run, true);
        List<CoroutineEntry> waiting = graph.entries().stream()
                .filter(entry -> entry.waitingOn() != null && graph.isThreadOrBlocked(entry))
                .filter(entry -> entry.stack().stream().anyMatch(frame -> !Frames.isJdk(frame)))
                .toList();
        if (waiting.isEmpty()) {
            return false;
        }
        String waits = waiting.stream()
                .limit(MAX_NAMED)
                .map(entry -> entry.nameOrKind() + " waits for "
                        + requireNonNull(entry.waitingOn()).description())
                .collect(Collectors.joining("; ", "", waiting.size() > MAX_NAMED ? "; and so on" : ""));
        // The one that waits for no other is nearest to the cause.
        CoroutineEntry stuck = waiting.stream()
                .filter(entry ->
                        requireNonNull(entry.waitingOn()).coroutineIds().isEmpty())
                .findFirst()
                .orElse(waiting.get(0));
        ThreadFindings.add(
                run.detector.log(),
                FindingKind.DEADLOCK,
                stuck.label(),
                "All threads of the run wait, and no timer is set: " + waits,
                "See that something wakes them. If a slow thread outside the run will, raise the "
                        + (run.config().bodyIsThread() ? "grace." : "idle limit."),
                stuck.stack(),
                null);
        return true;
    }
}
