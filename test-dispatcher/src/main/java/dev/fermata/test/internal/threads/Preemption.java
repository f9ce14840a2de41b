package dev.fermata.test.internal.threads;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import dev.fermata.test.internal.explore.Schedule;
import dev.fermata.test.internal.explore.SwitchPoint;
import dev.fermata.test.internal.races.Site;
import dev.fermata.test.internal.scheduler.CoroutineSteps;
import dev.fermata.test.internal.scheduler.Step;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where one thread lets the schedule stop it. Confined to that thread. */
final class Preemption {
    private final ThreadActor self;
    private final Schedule schedule;
    private final VirtualScheduler scheduler;
    private final HappensBefore edges;
    private final LoopDetector loops;
    private @Nullable Object lastMet;

    Preemption(ThreadActor self, Schedule schedule, HappensBefore edges, LoopDetector loops) {
        this.self = self;
        this.schedule = schedule;
        this.scheduler = self.run.scheduler;
        this.edges = edges;
        this.loops = loops;
    }

    /** The coroutine that has this thread for its stack, or else the thread. */
    Object actor() {
        Fiber fiber = Fiber.ofThread();
        return fiber == null ? self.thread : fiber.scope().listedAs();
    }

    /**
     * Returns when the thread may do what the site is about to. Which actors are queued when must not depend on whether the
     * schedule considers the point, or a replay would differ from the search.
     */
    void reach(
            Site site, Site caller, @Nullable Object target, int index, boolean makesProgress, boolean synchronizes) {
        Object actor = actor();
        if (actor != lastMet) {
            lastMet = actor;
            synchronized (scheduler) {
                schedule.meet(actor);
            }
        }
        LoopDetector.Visits visits = loops.visit(site);
        LoopDetector.Verdict verdict = loops.judge(visits, target, index, makesProgress, synchronizes);
        boolean hasNews = self.run.waits.hasNews(edges.takeLeftMonitor());
        if (verdict != LoopDetector.Verdict.GO_ON) {
            giveWay(verdict, hasNews);
            return;
        }
        boolean considered = schedule.considers(site.key, site.sharing());
        if (!hasNews && !(considered && scheduler.hasReady())) {
            return;
        }
        ThreadWait goingOn = new ThreadWait(self, ThreadWait.Kind.TURN, null, ThreadWait.UNTIMED);
        goingOn.paused = true;
        goingOn.resource = target != null ? target : site.member;
        describe(goingOn);
        SwitchPoint point = considered ? new SwitchPoint(actor, site.key, visits.count - 1, caller.line()) : null;
        synchronized (scheduler) {
            if (hasNews) {
                scheduler.chooser().chooseAfterPause(point, goingOn);
            } else if (!scheduler.chooser().chooseNow(requireNonNull(point), goingOn)) {
                return;
            }
        }
        VirtualWaits.block(goingOn);
    }

    private void giveWay(LoopDetector.Verdict verdict, boolean hasNews) {
        Step.Timer next = verdict == LoopDetector.Verdict.WAIT ? scheduler.firstTimer() : null;
        if (next != null) {
            VirtualWaits.block(new ThreadWait(self, ThreadWait.Kind.SPIN, null, loops.nextStepNanos(next.isTimeout())));
        } else if (hasNews || scheduler.hasReady() || verdict == LoopDetector.Verdict.WAIT) {
            yieldTurn();
        }
    }

    void yieldTurn() {
        synchronized (scheduler) {
            scheduler.chooser().passOver(actor());
        }
        VirtualWaits.block(new ThreadWait(self, ThreadWait.Kind.TURN, null, ThreadWait.UNTIMED));
    }

    private static @Nullable Object singleThread() {
        return Fiber.current() == null ? null : CoroutineSteps.singleThreadOf(Fiber.dispatcherOfTurn());
    }

    void describe(ThreadWait wait) {
        wait.coroutine = actor() instanceof AbstractCoroutine coroutine ? coroutine : null;
        wait.singleThread = singleThread();
    }

    void afterWait(ThreadWait wait) {
        if (wait.kind != ThreadWait.Kind.TURN
                && wait.kind != ThreadWait.Kind.SPIN
                && wait.kind != ThreadWait.Kind.MONITOR) {
            loops.reset();
        }
    }

    ThreadWait chooseNotified(List<ThreadWait> waiters) {
        synchronized (scheduler) {
            return schedule.chooseNotified(actor(), waiters);
        }
    }
}
