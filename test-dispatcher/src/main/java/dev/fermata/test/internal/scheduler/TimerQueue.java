package dev.fermata.test.internal.scheduler;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The timers that are not yet due, by their time and then by the order of their setting. Under a virtual clock very many share a
 * time, so each time has one list, linked through the timers themselves.
 */
final class TimerQueue {
    /** The first timer of each time. The links form a ring, so the one before the first is the last. */
    private final TreeMap<Long, Step.Timer> firstByTime = new TreeMap<>();

    void add(Step.Timer timer) {
        Step.Timer first = firstByTime.putIfAbsent(timer.dueNanos, timer);
        if (first == null) {
            link(timer, timer);
        } else {
            link(requireNonNull(first.before), timer);
            link(timer, first);
        }
    }

    /** It does nothing to a timer that has left the queue. */
    void remove(Step.Timer timer) {
        Step.Timer after = timer.after;
        if (after == null) {
            return;
        }
        if (after == timer) {
            firstByTime.remove(timer.dueNanos);
        } else {
            link(requireNonNull(timer.before), after);
            firstByTime.replace(timer.dueNanos, timer, after);
        }
        timer.before = null;
        timer.after = null;
    }

    private static void link(Step.Timer before, Step.Timer after) {
        before.after = after;
        after.before = before;
    }

    Step.@Nullable Timer first() {
        return firstByTime.isEmpty() ? null : firstByTime.firstEntry().getValue();
    }

    /** Takes out the timers that are due at exactly this time, in order. */
    void takeDueAt(long nanos, Consumer<Step.Timer> sink) {
        Step.Timer timer = firstByTime.remove(nanos);
        if (timer != null) {
            requireNonNull(timer.before).after = null;
        }
        while (timer != null) {
            Step.Timer after = timer.after;
            timer.before = null;
            timer.after = null;
            sink.accept(timer);
            timer = after;
        }
    }

    /** The alarms that would ring together with the first. */
    List<Step.Timer> alarmsDueFirst() {
        List<Step.Timer> alarms = new ArrayList<>();
        Step.Timer first = first();
        for (Step.Timer timer = first; timer != null; timer = timer.after == first ? null : timer.after) {
            if (timer.isAlarm()) {
                alarms.add(timer);
            }
        }
        return alarms;
    }

    boolean anyMatch(Predicate<Step.Timer> wanted) {
        for (Step.Timer first : firstByTime.values()) {
            for (Step.Timer timer = first; timer != null; timer = timer.after == first ? null : timer.after) {
                if (wanted.test(timer)) {
                    return true;
                }
            }
        }
        return false;
    }
}
