package dev.fermata.test.internal.threads;

import dev.fermata.internal.threads.DaemonThreads;
import dev.fermata.probes.internal.jvm.LockOwners;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.jspecify.annotations.Nullable;

/** Takes into a run the older threads that it wakes. They keep its time from their next hook until the run ends. */
final class Adoption {
    /** Each look stops the JVM for a moment, and a loop that is idle is found at the first. */
    private static final int MAX_SELECTOR_LOOKS = 3;

    private final RunThreads run;

    /** By each selector's identity hash. */
    private final Map<Integer, Integer> selectorLooks = new ConcurrentHashMap<>();

    /** When the run last handed work to a thread that it cannot take, in real time. Zero if it never has. */
    private volatile long lastHandedOutNanos;

    private volatile @Nullable String otherRun;

    /** The identity hashes of threads that serve the test's runner, whose stacks need not be read again. */
    private final Set<Integer> refused = ConcurrentHashMap.newKeySet();

    Adoption(RunThreads run) {
        this.run = run;
    }

    /** Returns whether the thread has joined, and will be woken by its turn. */
    boolean onUnpark(Thread thread) {
        // Letting go of a lock that the thread was queued for hands it no work.
        if (waitsForLock(thread)) {
            return false;
        }
        Thread.State state = thread.getState();
        ThreadActor actor = adopt(thread, false);
        if (actor != null && state != Thread.State.WAITING && state != Thread.State.TIMED_WAITING) {
            // It has yet to park, and may do so through a hook.
            actor.permit.set(true);
        }
        return actor != null;
    }

    private static boolean waitsForLock(Thread thread) {
        Object blocker = LockSupport.getBlocker(thread);
        Class<?> type = blocker == null ? null : blocker.getClass().getEnclosingClass();
        return type == ReentrantLock.class || type == ReentrantReadWriteLock.class;
    }

    /** No hook has seen a wait that began before the weaving, so this asks the JVM. */
    void onNotify(Object monitor) {
        for (Thread thread : DaemonThreads.allPlatformThreads()) {
            Thread.State state = thread.getState();
            ThreadActor actor = ActorTable.of(thread);
            boolean mayWait = (state == Thread.State.WAITING || state == Thread.State.TIMED_WAITING)
                    && LockSupport.getBlocker(thread) == null
                    && (actor == null ? !ThreadOrigins.isService(thread) : actor.wait == null);
            LockOwners.Wanted wanted = mayWait ? LockOwners.wantedBy(thread, state) : null;
            if (wanted != null && wanted.identityHash() == System.identityHashCode(monitor)) {
                if (actor == null) {
                    adopt(thread, false);
                } else {
                    actor.wokenUnseenNanos = System.nanoTime();
                }
            }
        }
    }

    /** An event loop holds the monitor of its selector while it selects. */
    void onSelectorWakeup(Object selector) {
        if (selectorLooks.merge(System.identityHashCode(selector), 1, Integer::sum) <= MAX_SELECTOR_LOOKS) {
            List<Thread> running = DaemonThreads.allPlatformThreads().stream()
                    .filter(thread -> thread.getState() == Thread.State.RUNNABLE
                            && ActorTable.of(thread) == null
                            && !ThreadOrigins.isService(thread))
                    .toList();
            LockOwners.holdersOf(selector, running).forEach(thread -> adopt(thread, false));
        }
    }

    /**
     * Returns null if the thread cannot join.
     *
     * @param next whether it gets the very next turn
     */
    @Nullable
    ThreadActor adopt(Thread thread, boolean next) {
        if (!thread.isAlive() || ThreadOrigins.isService(thread) || refused.contains(System.identityHashCode(thread))) {
            return null;
        }
        if (ThreadOrigins.servesTestRunner(thread)) {
            refused.add(System.identityHashCode(thread));
            return null;
        }
        return run.enrol(thread, ThreadActor.Origin.SHARED, next);
    }

    void onWorkForOtherRun(ThreadActor target) {
        if (!waitsForLock(target.thread)) {
            sharesWith(target.run, "the thread ".concat(ThreadActor.nameOf(target.thread)));
        }
    }

    void sharesWith(RunThreads other, String shared) {
        lastHandedOutNanos = System.nanoTime();
        if (otherRun == null) {
            otherRun = "This run handed work to " + shared + ", which was in use by another run at the time: "
                    + other.describe()
                    + ". That keeps other time. Give each test its own executor, or do not run these two in parallel.";
        }
    }

    /** Null unless the run has shared a thread with another. */
    @Nullable
    String clash() {
        return otherRun;
    }

    ClockHold hold() {
        return lastHandedOutNanos != 0 && System.nanoTime() - lastHandedOutNanos < run.graceNanos()
                ? ClockHold.STOPPED
                : ClockHold.NONE;
    }
}
