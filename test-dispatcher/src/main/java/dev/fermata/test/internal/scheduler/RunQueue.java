package dev.fermata.test.internal.scheduler;

import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.util.Durations;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What is ready and what is due later, with the virtual time. The scheduler's lock guards it. */
final class RunQueue {
    /** Everything due now. A timer moves here when the clock reaches it, and as a rule the clock moves only while this is empty. */
    private final ArrayDeque<Step> ready = new ArrayDeque<>();

    /** Timers that are due, and wait until all that the one before them has set off has come to rest. */
    private final ArrayDeque<Step.Timer> due = new ArrayDeque<>();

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

    /** Leaves it out if the time is too far off ever to come. */
    void addTimer(long delayNanos, Step.Timer timer) {
        timer.dueNanos = Durations.plus(nowNanos, delayNanos);
        if (timer.dueNanos != Durations.FOREVER) {
            timers.add(timer);
        }
    }

    void removeTimer(Step.Timer timer) {
        timer.disposed = true;
        timers.remove(timer);
    }

    Step.@Nullable Timer firstTimer() {
        return timers.first();
    }

    List<Step.Timer> alarmsDueFirst() {
        return timers.alarmsDueFirst();
    }

    /** No timer may be due before the new time. */
    void moveClockTo(long nanos, boolean ringOneByOne) {
        nowNanos = nanos;
        timers.takeDueAt(nanos, ringOneByOne ? due::addLast : ready::addLast);
    }

    boolean hasDue() {
        return !due.isEmpty();
    }

    /** Makes the next due timer ready. Those of coroutines that follow one another ring together, as they do without threads. */
    void ringNextDue() {
        Step.Timer first = due.pollFirst();
        while (first != null && first.disposed) {
            first = due.pollFirst();
        }
        if (first != null) {
            ready.addLast(first);
        }
        while (first instanceof CoroutineSteps.Alarm && due.peekFirst() instanceof CoroutineSteps.Alarm) {
            ready.addLast(due.removeFirst());
        }
    }

    List<CoroutineSteps.Turn> removeTurns(Predicate<CoroutineSteps.Turn> wanted) {
        List<CoroutineSteps.Turn> removed = new ArrayList<>();
        ready.removeIf(step -> step instanceof CoroutineSteps.Turn turn && wanted.test(turn) && removed.add(turn));
        return removed;
    }

    boolean hasReady() {
        return !ready.isEmpty();
    }

    @Nullable
    Step pollReady() {
        return ready.pollFirst();
    }

    @Nullable
    Step pollReady(Predicate<Step> wanted) {
        Step first = ready.stream().filter(wanted).findFirst().orElse(null);
        return first != null && removeReady(first) ? first : null;
    }

    boolean removeReady(Step step) {
        return ready.removeFirstOccurrence(step);
    }

    boolean hasReady(AbstractDispatcher dispatcher) {
        return ready.stream()
                .anyMatch(step -> step instanceof CoroutineSteps.Turn turn && turn.dispatcher == dispatcher);
    }

    boolean hasForeground() {
        for (Step step : ready) {
            if (isLive(step) && !step.isBackground()) {
                return true;
            }
        }
        return (hasDue() && due.stream().anyMatch(timer -> isLive(timer) && !timer.isBackground()))
                || timers.anyMatch(timer -> !timer.isBackground());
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
            boolean isAlarm = step instanceof Step.Timer timer && timer.isAlarm();
            if (firstInQueue && !(afterTimeout && isAlarm)) {
                candidates.add(step);
            }
            afterTimeout |= isAlarm && ((Step.Timer) step).isTimeout();
        }
        return candidates;
    }

    private static boolean isLive(Step step) {
        return !(step instanceof Step.Timer timer && timer.disposed);
    }
}
