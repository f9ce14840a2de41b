package dev.fermata.test.internal.coroutines;

import dev.fermata.Job;
import dev.fermata.JobState;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.runblocking.RunBlockingCoroutine;
import dev.fermata.probes.internal.findings.FindingDetector;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.util.ArrayList;
import java.util.List;

/** The coroutines of a test that are still alive after its last phase. */
public final class LeakCheck {
    private final TestWorld world;
    private final VirtualScheduler scheduler;

    public LeakCheck(TestWorld world, VirtualScheduler scheduler) {
        this.world = world;
        this.scheduler = scheduler;
    }

    /** The outermost ones, without the phase that asks. */
    public List<AbstractCoroutine> list() {
        List<AbstractCoroutine> left = new ArrayList<>();
        for (AbstractCoroutine outermost : world.coroutines(true)) {
            if (!(outermost instanceof RunBlockingCoroutine phase && phase.fiber() != null)) {
                left.add(outermost);
            }
        }
        return left;
    }

    /** A coroutine that is ready to run, or has been cancelled, is no leak until it has had its chance to end. This suspends. */
    public void letEndingWorkEnd() {
        scheduler.runCurrent();
        for (List<AbstractCoroutine> ending = endingWork(); !ending.isEmpty(); ending = endingWork()) {
            ending.forEach(Job::join);
            scheduler.runCurrent();
        }
    }

    private List<AbstractCoroutine> endingWork() {
        return list().stream().filter(Job::isCancelled).toList();
    }

    /** Returns the tree if anything has leaked, and else nothing. */
    public List<CoroutineEntry> reportAsLeaks(FindingDetector detector) {
        List<AbstractCoroutine> leaks =
                list().stream().filter(job -> job.state() != JobState.NEW).toList();
        leaks.forEach(detector::reportLeak);
        return leaks.isEmpty() ? List.of() : detector.source().entries();
    }
}
