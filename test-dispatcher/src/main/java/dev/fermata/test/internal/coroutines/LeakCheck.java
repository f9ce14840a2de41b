package dev.fermata.test.internal;

import dev.fermata.Job;
import dev.fermata.JobState;
import dev.fermata.internal.BlockingCoroutine;
import dev.fermata.internal.Coroutine;
import dev.fermata.probes.internal.findings.Monitor;
import dev.fermata.probes.internal.model.CoroutineEntry;
import java.util.ArrayList;
import java.util.List;

/** The coroutines of a test that are still alive after its last phase. */
final class Leftovers {
    private final TestWorld world;
    private final VirtualScheduler scheduler;

    Leftovers(TestWorld world, VirtualScheduler scheduler) {
        this.world = world;
        this.scheduler = scheduler;
    }

    /** The outermost ones, without the phase that asks. */
    List<Coroutine> list() {
        List<Coroutine> left = new ArrayList<>();
        for (Coroutine outermost : world.coroutines(true)) {
            if (!(outermost instanceof BlockingCoroutine phase && phase.fiber() != null)) {
                left.add(outermost);
            }
        }
        return left;
    }

    /** A coroutine that is ready to run, or has been cancelled, is no leak until it has had its chance to end. This suspends. */
    void letEndingWorkEnd() {
        scheduler.runCurrent();
        for (List<Coroutine> ending = endingWork(); !ending.isEmpty(); ending = endingWork()) {
            ending.forEach(Job::join);
            scheduler.runCurrent();
        }
    }

    private List<Coroutine> endingWork() {
        return list().stream().filter(Job::isCancelled).toList();
    }

    /** Returns the tree if anything has leaked, and else nothing. */
    List<CoroutineEntry> reportAsLeaks(Monitor monitor) {
        List<Coroutine> leaks =
                list().stream().filter(job -> job.state() != JobState.NEW).toList();
        leaks.forEach(monitor::reportLeak);
        return leaks.isEmpty() ? List.of() : monitor.source().entries();
    }
}
