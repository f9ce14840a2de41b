package dev.fermata.test.internal.scheduler;

import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.TimerAction;
import dev.fermata.internal.util.Durations;
import dev.fermata.internal.waits.DelaySuspension;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What is ready and what is due later, with the virtual time. The scheduler's lock guards it. */
final class RunQueue {
    /** Everything due now. A timer moves here when the clock reaches it, and the clock moves only while this is empty. */
    private final ArrayDeque<Step> ready = new ArrayDeque<>();

    private final TimerQueue timers = new TimerQueue();
    private volatile long nowNanos;

    /** May be read without the lock. */
    long nowNanos() {
        return nowNanos;
    }

    void addLast(Step step) {
        ready.addLast(step);
    }

    void addFirst(Step step) {
        ready.addFirst(step);
    }

    /** Null if the time is too far off ever to come. */
    Step.@Nullable Timer addTimer(long delayNanos, TimerAction alarm) {
        long due = Durations.plus(nowNanos, delayNanos);
        if (due == Durations.FOREVER) {
            return null;
        }
        Step.Timer timer = new Step.Timer(due, alarm);
        timers.add(timer);
        return timer;
    }

    void removeTimer(Step.Timer timer) {
        timer.disposed = true;
        timers.remove(timer);
    }

    Step.@Nullable Timer firstTimer() {
        return timers.first();
    }

    List<TimerAction> alarmsDueFirst() {
        return timers.alarmsDueFirst();
    }

    /** No timer may be due before the new time. */
    void moveClockTo(long nanos) {
        nowNanos = nanos;
        timers.takeDueAt(nanos, ready::addLast);
    }

    boolean hasReady() {
        return !ready.isEmpty();
    }

    @Nullable
    Step pollReady() {
        return ready.pollFirst();
    }

    void removeReady(Step step) {
        ready.removeFirstOccurrence(step);
    }

    boolean hasReady(AbstractDispatcher dispatcher) {
        return ready.stream().anyMatch(step -> step instanceof Step.Turn turn && turn.dispatcher == dispatcher);
    }

    boolean hasForeground() {
        for (Step step : ready) {
            if (isLive(step) && !BackgroundMarker.includes(step.owner())) {
                return true;
            }
        }
        return timers.anyMatch(timer -> !BackgroundMarker.includes(timer.owner()));
    }

    /** The ready steps that real dispatchers could run next, in the default order. */
    List<Step> candidates() {
        ready.removeIf(step -> !isLive(step));
        List<Step> candidates = new ArrayList<>();
        Set<Object> queuesSeen = new HashSet<>();
        boolean afterTimeout = false;
        for (Step step : ready) {
            Object queue = step.queue();
            boolean firstInQueue = queue == null || queuesSeen.add(queue);
            // Real timers ring in order. A sleeper that has rung may be slow to run, but a timeout acts as it rings.
            if (firstInQueue && !(afterTimeout && step instanceof Step.Timer)) {
                candidates.add(step);
            }
            afterTimeout |= step instanceof Step.Timer timer && !(timer.alarm instanceof DelaySuspension);
        }
        return candidates;
    }

    private static boolean isLive(Step step) {
        return !(step instanceof Step.Timer timer && timer.disposed);
    }
}
