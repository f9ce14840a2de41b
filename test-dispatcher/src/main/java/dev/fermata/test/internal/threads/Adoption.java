package dev.fermata.test.internal.threads;

import dev.fermata.internal.threads.DaemonThreads;
import dev.fermata.probes.internal.jvm.LockOwners;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.jspecify.annotations.Nullable;

/** Takes into a run the older threads that it wakes. They keep its time from their next hook until the run ends. */
final class Adoption {
    /** Each look stops the JVM for a moment, and a loop that is idle is found at the first. */
    private static final int MAX_SELECTOR_LOOKS = 3;

    private static final int MAX_REMEMBERED = 10_000;

    /** For each thread that has outlived a run, the monitor in which it last waited there. Both are identity hashes, which keep nothing alive. */
    private static final Map<Integer, Integer> USUAL_MONITORS = new ConcurrentHashMap<>();

    private final RunThreads run;

    /** By each selector's identity hash. */
    private final Map<Integer, Integer> selectorLooks = new ConcurrentHashMap<>();

    /** When the run last handed work to a thread that it cannot take, in real time. Zero if it never has. */
    private volatile long lastHandedOutNanos;

    private volatile @Nullable String otherRun;

    /** The identity hashes of threads that serve the test's runner, whose stacks need not be read again. */
    private final Set<Integer> refused = ConcurrentHashMap.newKeySet();

    /** Those whose wait in a monitor the run's end has cut short. */
    private final Queue<ThreadActor> roused = new ConcurrentLinkedQueue<>();

    Adoption(RunThreads run) {
        this.run = run;
    }

    void onRelease(ThreadActor leaving) {
        ThreadWait wait = leaving.wait;
        if (wait != null && wait.kind == ThreadWait.Kind.NOTIFICATION) {
            roused.add(leaving);
        }
        if (leaving.lastMonitor != 0) {
            if (USUAL_MONITORS.size() >= MAX_REMEMBERED) {
                USUAL_MONITORS.clear();
            }
            USUAL_MONITORS.put(System.identityHashCode(leaving.thread), leaving.lastMonitor);
        }
    }

    /** One that was still awake when the next run began would take that run's work in real time, before any notification. */
    void awaitRestOfReleased() {
        long start = System.nanoTime();
        for (ThreadActor actor = roused.poll(); actor != null; actor = roused.poll()) {
            for (int spins = 0; isAwake(actor) && System.nanoTime() - start < run.graceNanos(); spins++) {
                VirtualWaits.pause(spins);
            }
        }
    }

    private static boolean isAwake(ThreadActor released) {
        // In this order, since the wait that is being cut short shows as one too.
        return released.wait != null
                || EnumSet.of(Thread.State.RUNNABLE, Thread.State.BLOCKED).contains(released.thread.getState());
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
            } else if (actor == null && isBetweenWaitsIn(monitor, thread)) {
                adopt(thread, false);
            }
        }
    }

    /** A consumer that is awake just now finds its work without the notification, and the run must wait for it all the same. */
    private static boolean isBetweenWaitsIn(Object monitor, Thread thread) {
        Integer usual = USUAL_MONITORS.get(System.identityHashCode(thread));
        if (usual == null || usual != System.identityHashCode(monitor)) {
            return false;
        }
        Thread.State state = thread.getState();
        if (state != Thread.State.RUNNABLE) {
            return state == Thread.State.BLOCKED;
        }
        // One that waits for input shows as running, and may not come back.
        StackTraceElement[] stack = thread.getStackTrace();
        return stack.length > 0
                && (!stack[0].isNativeMethod() || stack[0].getClassName().startsWith("java.lang."));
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
