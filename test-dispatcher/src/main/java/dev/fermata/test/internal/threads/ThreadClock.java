package dev.fermata.test.internal.threads;

import dev.fermata.internal.util.Durations;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The virtual time of one run, and who waits for what. The threads run as the system pleases; the last one to wait moves
 * the clock, and wakes one sleeper.
 *
 * <p>The lock spins and nothing blocks under it. The JDK's carriers take it too, and a monitor could be handed to a
 * virtual thread that has no carrier left to run on.
 */
final class ThreadClock {
    static final long UNTIMED = -1;

    private final AtomicBoolean locked = new AtomicBoolean();
    private final Set<RunMember> members = new LinkedHashSet<>();
    private final TreeSet<RunMember> timers = new TreeSet<>(
            Comparator.<RunMember>comparingLong(member -> member.dueNanos).thenComparingLong(member -> member.order));
    private final Set<RunMember> onMonitors = new LinkedHashSet<>();
    private final Deque<RunMember> waitingForIdle = new ArrayDeque<>();

    /** Threads that have left, and may yet take a moment to die. */
    private final Set<Object> departed = Collections.newSetFromMap(new IdentityHashMap<>());

    /** Members that do not wait, and holds. */
    private int running;

    private final AtomicLong changes = new AtomicLong();
    private volatile long nowNanos;

    long nowNanos() {
        return nowNanos;
    }

    /** While this stays the same, no thread has begun or ceased to wait. */
    long changes() {
        return changes.get();
    }

    private <T extends @Nullable Object> T locked(Supplier<T> action) {
        for (int spins = 0; !locked.compareAndSet(false, true); spins++) {
            TimeEventHandler.pause(spins);
        }
        try {
            return action.get();
        } finally {
            locked.set(false);
        }
    }

    /** Makes a change under the lock, and then wakes whoever that has made due. */
    private void change(Runnable action) {
        RunMember due = locked(() -> {
            action.run();
            return running == 0 ? wakeNext() : null;
        });
        if (due != null) {
            due.rouse();
        }
    }

    void add(RunMember member) {
        change(() -> {
            members.add(member);
            running++;
            changes.incrementAndGet();
        });
    }

    /** The JVM notifies a dying thread's joiners a moment after it has left, and they count as running from now. */
    void remove(RunMember member, boolean dying) {
        change(() -> {
            if (members.remove(member)) {
                markRunning(member);
                running--;
                changes.incrementAndGet();
            }
            if (dying) {
                departed.add(member.thread);
                waitersOn(member.thread).forEach(this::markRunning);
            }
        });
    }

    /** Takes out a member that is parked, and leaves it so. Returns false if it has been woken meanwhile. */
    boolean removeParked(RunMember member) {
        return locked(() -> {
            boolean parked =
                    member.waits == RunMember.Waits.PARKED && member.dueNanos == UNTIMED && members.remove(member);
            if (parked) {
                member.run = null;
            }
            return parked;
        });
    }

    /** Stops the clock, or with a negative count lets it go on. */
    void hold(int count) {
        change(() -> running += count);
    }

    /** Returns false, and does not wait, if the thread has been interrupted or has a permit for this park. */
    boolean beginWait(RunMember member, RunMember.Waits how, @Nullable Object subject, long nanos) {
        AtomicBoolean begun = new AtomicBoolean();
        change(() -> {
            boolean excused =
                    how != RunMember.Waits.FOR_IDLE && (member.interruptsUnderWay > 0 || member.thread.isInterrupted());
            if (excused
                    || (how == RunMember.Waits.PARKED && member.permit)
                    || (how == RunMember.Waits.ON_MONITOR && departed.contains(subject))) {
                member.permit &= how != RunMember.Waits.PARKED;
                return;
            }
            member.subject = subject;
            member.order = changes.incrementAndGet();
            member.dueNanos = nanos == UNTIMED || nanos >= Durations.FOREVER - nowNanos ? UNTIMED : nowNanos + nanos;
            member.interruptedByProgram = false;
            member.alarmRang = false;
            member.notified = false;
            member.waits = how;
            if (member.dueNanos != UNTIMED) {
                timers.add(member);
            }
            if (how == RunMember.Waits.ON_MONITOR) {
                onMonitors.add(member);
            } else if (how == RunMember.Waits.FOR_IDLE) {
                waitingForIdle.addLast(member);
            }
            running--;
            begun.set(true);
        });
        return begun.get();
    }

    void endWait(RunMember member) {
        change(() -> markRunning(member));
    }

    void unpark(RunMember member) {
        change(() -> {
            member.permit = member.waits != RunMember.Waits.PARKED;
            if (!member.permit) {
                markRunning(member);
            }
        });
    }

    /** Called with 1 before the thread's flag is set, and with -1 after. */
    void interrupt(RunMember member, int step) {
        change(() -> {
            member.interruptsUnderWay = Math.max(0, member.interruptsUnderWay + step);
            if (step > 0 && member.waits != RunMember.Waits.FOR_IDLE) {
                member.interruptedByProgram = true;
                markRunning(member);
            }
        });
    }

    /** Marks up to so many of the monitor's waiters as notified, and the rest as about to be woken in vain. Returns how many wait. */
    int notify(Object monitor, long count) {
        return locked(() -> {
            List<RunMember> waiters = waitersOn(monitor);
            for (int i = 0; i < waiters.size(); i++) {
                if (i < count) {
                    waiters.get(i).notified = true;
                    markRunning(waiters.get(i));
                } else {
                    waiters.get(i).strayNotifications = waiters.get(i).strayNotifications + 1;
                }
            }
            return waiters.size();
        });
    }

    /** Ends the member's wait, whatever it is, so that it throws. */
    void abandon(RunMember member) {
        boolean waited = locked(() -> {
            member.abandoned = true;
            return member.waits != null && ring(member) != null;
        });
        if (waited) {
            member.rouse();
        }
    }

    /** Moves on as if the members that still run, all stuck at monitors, were waiting. Returns false if there is no timer. */
    boolean passOver(long changesSeen, int stuck) {
        AtomicBoolean nothingDue = new AtomicBoolean();
        RunMember due = locked(() -> {
            RunMember next = changes.get() == changesSeen && running == stuck ? wakeNext() : null;
            nothingDue.set(next == null && changes.get() == changesSeen && running == stuck);
            return next;
        });
        if (due != null) {
            due.rouse();
        }
        return !nothingDue.get();
    }

    List<RunMember> members() {
        return locked(() -> List.copyOf(members));
    }

    private List<RunMember> waitersOn(Object monitor) {
        List<RunMember> waiters = new ArrayList<>();
        for (RunMember member : onMonitors) {
            if (member.subject == monitor) {
                waiters.add(member);
            }
        }
        return waiters;
    }

    private @Nullable RunMember wakeNext() {
        RunMember first = timers.isEmpty() ? null : timers.first();
        if (!waitingForIdle.isEmpty() && (first == null || first.dueNanos > nowNanos)) {
            return ring(waitingForIdle.getFirst());
        }
        if (first == null) {
            return null;
        }
        nowNanos = first.dueNanos;
        return ring(first);
    }

    private RunMember ring(RunMember member) {
        if (member.waits == RunMember.Waits.ON_MONITOR) {
            // Notifying would take the monitor, which a sleeping thread may hold. An interrupt needs none.
            member.alarmRang = true;
            member.alarmRinger = Thread.currentThread();
        }
        markRunning(member);
        return member;
    }

    private void markRunning(RunMember member) {
        if (member.waits == null) {
            return;
        }
        if (member.dueNanos != UNTIMED) {
            timers.remove(member);
        }
        onMonitors.remove(member);
        waitingForIdle.remove(member);
        member.waits = null;
        running++;
        changes.incrementAndGet();
    }
}
