package dev.fermata.test.internal.threads;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What one thread does to end another's wait. Either may be in any run, or in none. Nothing here takes a lock: the JDK's carriers
 * come here too, and a monitor could be handed to a virtual thread that has no carrier left to run on.
 *
 * <p>A {@code cause} is the calling thread's actor, or null if that thread keeps real time.
 */
final class Wakeups {
    private Wakeups() {}

    /** Returns whether the real unpark must be left out. */
    static boolean unpark(Thread thread, @Nullable ThreadActor cause) {
        ThreadActor target = ActorTable.of(thread);
        if (target == null) {
            return cause != null && cause.run.adoption.onUnpark(thread);
        }
        if (target.granter == Thread.currentThread() || !target.isScheduled()) {
            return false;
        }
        noteWork(target, cause);
        if (target.wake(ThreadWait.Kind.PARK)) {
            return true;
        }
        // The thread publishes its wait and then looks for the permit, so one of the two sees the other.
        target.permit.set(true);
        // The permit stays even so, since it may by now be another waker's. A park may return for no reason.
        target.wake(ThreadWait.Kind.PARK);
        return false;
    }

    private static void noteWork(ThreadActor target, @Nullable ThreadActor cause) {
        if (target.wait == null) {
            target.wokenUnseenNanos = System.nanoTime();
        }
        AccessListener woken = target.accesses;
        if (woken != null && (cause == null || cause.run != target.run)) {
            woken.edges.wokenFromOutside = true;
        }
        if (cause != null && cause.run != target.run) {
            cause.run.adoption.onWorkForOtherRun(target);
        }
    }

    /** Called before the flag is set, and again after. */
    static void interrupt(Thread thread, boolean before, @Nullable ThreadActor cause) {
        ThreadActor target = ActorTable.of(thread);
        if (target == null && cause != null && before) {
            target = cause.run.adoption.adopt(thread, false);
        }
        if (target == null || thread == Thread.currentThread() || target.granter == Thread.currentThread()) {
            return;
        }
        if (before) {
            AccessListener first = cause == null || cause.run != target.run ? null : cause.accesses;
            AccessListener second = target.accesses;
            if (first != null && second != null) {
                first.edges.order(second.edges);
            }
            target.run.events.interrupted(target);
            target.interruptsUnderWay.incrementAndGet();
            return;
        }
        ThreadWait wait = target.wait;
        if (wait != null && wait.kind != ThreadWait.Kind.FIRST_TURN) {
            VirtualWaits.noteInterrupt(wait);
        }
        target.wokenUnseenNanos = System.nanoTime();
        // The thread may have joined the run between the two calls.
        if (target.interruptsUnderWay.decrementAndGet() < 0) {
            target.interruptsUnderWay.incrementAndGet();
        }
    }

    static boolean hasHiddenInterrupt(Object thread) {
        ThreadActor target = thread == Thread.currentThread() ? null : ActorTable.of(thread);
        ThreadWait wait = target == null ? null : target.wait;
        return wait != null && wait.interrupted;
    }

    /** Wakes up to so many waiters, the longest waiting first. Returns whether that was enough, so that the JVM must wake no other. */
    static boolean notify(Object monitor, long count, Set<RunThreads> runs, @Nullable ThreadActor cause) {
        if (!Thread.holdsLock(monitor)) {
            return false;
        }
        AccessListener exploring = cause == null || count > 1 ? null : cause.accesses;
        if (cause != null && exploring != null) {
            List<ThreadWait> waiters = cause.run.monitorWaits.stream()
                    .filter(wait -> wait.subject == monitor && wait.outcome() == null)
                    .toList();
            if (waiters.size() > 1 && exploring.points.chooseNotified(waiters).end(ThreadWait.Outcome.WOKEN)) {
                return true;
            }
        }
        long woken = wakeWaiters(monitor, count, runs, cause);
        if (woken == 0 && cause != null) {
            cause.run.adoption.onNotify(monitor);
        }
        return woken == count;
    }

    private static long wakeWaiters(Object monitor, long count, Set<RunThreads> runs, @Nullable ThreadActor cause) {
        long left = count;
        for (RunThreads run : runs) {
            for (ThreadWait wait : run.monitorWaits) {
                if (left > 0 && wait.subject == monitor && wait.end(ThreadWait.Outcome.WOKEN)) {
                    noteWork(wait.actor, cause);
                    left--;
                }
            }
        }
        return count - left;
    }

    /** The JVM notifies a thread's joiners a moment after this, which would be too late for their place in the queue. */
    static void end(Thread thread) {
        ThreadActor actor = ActorTable.of(thread);
        if (actor != null) {
            AccessListener accesses = actor.accesses;
            if (accesses != null) {
                accesses.edges.end(thread);
            }
            if (actor.isScheduled()) {
                wakeWaiters(thread, Long.MAX_VALUE, Set.of(actor.run), actor);
            }
            actor.run.dismiss(actor, true);
        }
    }
}
