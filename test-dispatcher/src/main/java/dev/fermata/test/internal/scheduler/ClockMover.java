package dev.fermata.test.internal.scheduler;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.util.Durations;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** What a scheduler does when nothing is ready: it waits for real work, or else moves the clock, or else asks its {@link IdlePolicy}. */
final class ClockMover {
    /** Threads wake one another in hooks, which must not take the scheduler's lock. So an idle driver looks again after so long. */
    private static final long THREAD_POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

    private final VirtualScheduler scheduler;
    private final @Nullable IdlePolicy idlePolicy;

    // The scheduler's own, and guarded by it.
    private final RunQueue runQueue;
    private final Set<Hold> holds;
    private final Deque<Advance> advances;

    /** Whether a turn on a real thread stood in the way of the last move. Confined to the driver. */
    private boolean metTurn;

    ClockMover(
            VirtualScheduler scheduler,
            RunQueue runQueue,
            Set<Hold> holds,
            Deque<Advance> advances,
            @Nullable IdlePolicy idlePolicy) {
        this.scheduler = scheduler;
        this.runQueue = runQueue;
        this.holds = holds;
        this.advances = advances;
        this.idlePolicy = idlePolicy;
    }

    /** Returns once something has changed: the clock has moved, or another thread has added work. */
    void passTime() throws InterruptedException {
        ThreadSource source = scheduler.threads();
        Set<Hold> waived = metTurn ? requireNonNull(idlePolicy).waitingForClock(scheduler.holds()) : Set.of();
        metTurn = !waived.isEmpty();
        long seen;
        long target;
        Step.Timer timer;
        Advance advance;
        synchronized (scheduler) {
            seen = scheduler.version();
            advance = advances.peekLast();
            if (runQueue.hasReady()
                    || runQueue.hasDue()
                    || (advance != null && source == null && scheduler.isMet(advance, false))) {
                return;
            }

            timer = runQueue.firstTimer();
            target = Math.min(
                    timer == null ? Durations.FOREVER : timer.dueNanos,
                    advance != null && advance.until() == Advance.Until.TIME
                            ? advance.targetNanos()
                            : Durations.FOREVER);
            if (target == Durations.FOREVER ? !holds.isEmpty() : isHeldBack(target, waived)) {
                metTurn = idlePolicy != null
                        && source == null
                        && target != Durations.FOREVER
                        && holds.stream().anyMatch(Hold::isTurn);
                boolean looksAgain = source != null || metTurn || holds.stream().anyMatch(Hold::mayLapse);
                scheduler.awaitChange(seen, looksAgain ? THREAD_POLL_NANOS : Durations.FOREVER);
                return;
            }
        }
        if (source != null && !mayPassTime(source, timer, target, seen)) {
            return;
        }
        if (advance != null && advance.until() == Advance.Until.TIME) {
            moveClockIfUnchanged(target, seen, waived);
        } else if (timer != null && (advance != null || idlePolicy == null || idlePolicy.isAutomatic())) {
            moveClockAfterGrace(timer, seen, waived);
        } else {
            standStill(seen, timer == null ? -1 : timer.dueNanos);
        }
    }

    private boolean isHeldBack(long targetNanos, Set<Hold> waived) {
        if (holds.isEmpty()) {
            return false;
        }
        Step.Timer first = runQueue.firstTimer();
        List<Step.Timer> ringing =
                first != null && first.dueNanos <= targetNanos ? runQueue.alarmsDueFirst() : List.of();
        return holds.stream()
                .filter(hold -> !waived.contains(hold))
                .anyMatch(hold -> ringing.isEmpty()
                        ? hold.keepsBack(null)
                        : ringing.stream().anyMatch(hold::keepsBack));
    }

    private boolean mayPassTime(ThreadSource source, Step.@Nullable Timer timer, long target, long seen)
            throws InterruptedException {
        if (source.holdsClock(timer, target - scheduler.nowNanos())) {
            scheduler.awaitChange(seen, THREAD_POLL_NANOS);
            return false;
        }
        if (timer != null) {
            requireNonNull(idlePolicy).beforeRinging(timer);
        }
        // What has just let go of the clock may have woken a thread on its way.
        scheduler.admitThreads();
        synchronized (scheduler) {
            return scheduler.version() == seen && (advances.isEmpty() || !scheduler.isMet(advances.getLast(), false));
        }
    }

    private void moveClockIfUnchanged(long nanos, long seen, Set<Hold> waived) {
        synchronized (scheduler) {
            if (scheduler.version() == seen && !isHeldBack(nanos, waived)) {
                runQueue.moveClockTo(nanos, scheduler.includesThreads() && !scheduler.explores());
            }
        }
    }

    private void moveClockAfterGrace(Step.Timer timer, long seen, Set<Hold> waived) throws InterruptedException {
        List<Step.Timer> alarms;
        synchronized (scheduler) {
            alarms = runQueue.alarmsDueFirst();
        }
        for (long waited = 0; ; ) {
            long grace = 0;
            for (int i = 0; idlePolicy != null && grace == 0 && i < alarms.size(); i++) {
                grace = idlePolicy.graceNanos(alarms.get(i), waited);
            }
            if (grace == 0) {
                moveClockIfUnchanged(timer.dueNanos, seen, waived);
            }
            if (grace == 0 || awaitWork(seen, grace)) {
                return;
            }
            waited = Durations.plus(waited, grace);
        }
    }

    private void standStill(long seen, long nextTimerNanos) throws InterruptedException {
        long since = System.nanoTime();
        long patience = 0;
        while (!awaitWork(seen, patience)) {
            patience = requireNonNull(idlePolicy).onStandstill(System.nanoTime() - since, nextTimerNanos);
        }
    }

    /** As {@link VirtualScheduler#awaitChange}, which a thread's waking or its real work also ends. */
    private boolean awaitWork(long seen, long nanos) throws InterruptedException {
        ThreadSource source = scheduler.threads();
        if (source == null || nanos == 0) {
            return scheduler.awaitChange(seen, nanos);
        }
        for (long start = System.nanoTime(); System.nanoTime() - start < nanos; ) {
            if (scheduler.admitThreads() || scheduler.awaitChange(seen, THREAD_POLL_NANOS)) {
                return true;
            }
        }
        return false;
    }

    boolean moveBesideWork(long nanos) {
        synchronized (scheduler) {
            if (!runQueue.hasReady()
                    || (!runQueue.hasDue() && runQueue.firstTimer() == null)
                    || !holds.isEmpty()
                    || !advances.isEmpty()
                    || (idlePolicy != null && !idlePolicy.isAutomatic())) {
                return false;
            }
            while (runQueue.hasDue()) {
                runQueue.ringNextDue();
            }
            long target = Durations.plus(runQueue.nowNanos(), nanos);
            while (runQueue.nowNanos() < target) {
                Step.Timer next = runQueue.firstTimer();
                runQueue.moveClockTo(next == null ? target : Math.min(target, next.dueNanos), false);
            }
            scheduler.changed();
            return true;
        }
    }

    long moveWithin(long nanos) {
        synchronized (scheduler) {
            long distance = scheduler.nanosToNextTimer();
            if (distance > nanos || isHeldBack(scheduler.nowNanos() + distance, Set.of())) {
                return 0;
            }
            runQueue.moveClockTo(scheduler.nowNanos() + distance, false);
            scheduler.changed();
            return distance;
        }
    }
}
