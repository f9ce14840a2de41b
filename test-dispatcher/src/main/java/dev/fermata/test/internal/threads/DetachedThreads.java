package dev.fermata.test.internal.threads;

import dev.fermata.internal.engine.VirtualThreads;
import dev.fermata.probes.internal.jvm.LockOwners;
import dev.fermata.probes.internal.model.Frames;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The threads that have lost the turn without a hook's knowing: blocked by the JVM, stuck in native code, or busy for long. The
 * others go on beside them. What is not modelled thus costs repeatability, and never a hang. Confined to the driver, but for
 * what says otherwise.
 */
final class DetachedThreads {
    /** How long a thread may keep the turn. Once one has lost it so, the order is not the scheduler's anyway. */
    static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(3);

    private static final long PATIENCE_IN_ONE_PLACE_NANOS = TimeUnit.MILLISECONDS.toNanos(700);
    private static final long PATIENCE_ONCE_LOST_NANOS = TimeUnit.MILLISECONDS.toNanos(40);

    /** After computing for so long, a thread may well be waiting for a timeout to stop it. */
    private static final long COMPUTING_NANOS = TimeUnit.SECONDS.toNanos(10);

    /** For how long a thread must look the same, where the JVM does not say what it waits for. */
    private static final long STEADY_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    static final long SAMPLE_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

    private static final List<String> REAL_IO = List.of(
            "java.io.", "java.net.", "java.lang.Process", "sun.nio.fs.", "sun.nio.ch.File", "sun.nio.ch.UnixFile");

    /** What the driver has seen of one thread since its turn began. */
    static final class Watch {
        final ThreadActor actor;

        /** How many turns it had ended before this one. */
        private final int turns;

        private final long startNanos = System.nanoTime();
        private long lastSampleNanos = startNanos;

        /** Pauses of the whole JVM are left out of these. */
        private long watchedNanos;

        private long steadyNanos;
        private StackTraceElement[] stack = {};
        private long cpuNanos = -1;
        private boolean usedCpu = true;
        /** While the threads that might hold its monitor have had no more turns than these, it is still blocked. */
        private long turnsOfUnseenOwners = -1;

        /** The identity hash of the monitor that the JVM has blocked it at, or zero if that does not say. Null if it has not. */
        private volatile @Nullable Integer blockedAt;

        Watch(ThreadActor actor, int turns) {
            this.actor = actor;
            this.turns = turns;
        }

        /** The actor's wait is not enough: it shows a moment before it is posted, and the driver would go on without it. */
        private boolean hasEndedTurn() {
            return actor.turns != turns;
        }

        private void sampleIfDue() {
            long passed = System.nanoTime() - lastSampleNanos;
            if (passed >= SAMPLE_NANOS) {
                StackTraceElement[] now = actor.thread.getStackTrace();
                boolean same = now.length == stack.length
                        && now.length > 0
                        && now[0].getMethodName().equals(stack[0].getMethodName());
                watchedNanos += Math.min(passed, 3 * SAMPLE_NANOS);
                steadyNanos = same ? steadyNanos + Math.min(passed, 3 * SAMPLE_NANOS) : 0;
                stack = now;
                long cpu = cpuTimeOf(actor.thread);
                usedCpu = cpu != cpuNanos;
                cpuNanos = cpu;
                lastSampleNanos = System.nanoTime();
            }
        }
    }

    private final RunThreads run;

    /** A thread reads its own entry. */
    private final Map<ThreadActor, Watch> watches = new ConcurrentHashMap<>();

    private long blockings;

    DetachedThreads(RunThreads run) {
        this.run = run;
    }

    @SuppressWarnings("deprecation") // The replacement for getId is newer than Java 17.
    private static long cpuTimeOf(Thread thread) {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        return threads.isThreadCpuTimeSupported() && !VirtualThreads.isVirtual(thread)
                ? threads.getThreadCpuTime(thread.getId())
                : -1;
    }

    /** Looks at the thread that has the turn, and takes that away if need be. Returns whether it has. */
    boolean detachIfStuck(Watch watch) {
        ThreadWait wait = watch.actor.wait;
        if (wait != null
                && wait.kind != ThreadWait.Kind.FIRST_TURN
                && (wait.isGranted() || wait.outcome() == null)
                && watch.actor.thread.getState() != Thread.State.BLOCKED
                && !VirtualThreads.isVirtual(watch.actor.thread)) {
            // It is on its way into a hook, or out of one.
            return false;
        }
        watch.sampleIfDue();
        boolean busy = false;
        if (isBlockedByActor(watch)) {
            watch.actor.blockedAsNumber = ++blockings;
        } else if (waitsForInitialiser(watch) || waitsWithNoHook(watch)) {
            loseControl(watch);
        } else if (watch.watchedNanos > patienceWith(watch)) {
            loseControl(watch);
            busy = !isInRealIo(watch);
        } else {
            return false;
        }
        if (watch.actor.busySinceNanos == 0) {
            watch.actor.busySinceNanos = watch.startNanos;
        }
        watch.actor.detachedAsBusy = busy;
        watches.put(watch.actor, watch);
        watch.actor.detached = true;
        return true;
    }

    private long patienceWith(Watch watch) {
        return run.notes.hasLostControl()
                ? PATIENCE_ONCE_LOST_NANOS
                : watch.steadyNanos > PATIENCE_IN_ONE_PLACE_NANOS ? 0 : PATIENCE_NANOS;
    }

    private void loseControl(Watch watch) {
        if (!run.notes.hasLostControl()) {
            String line = Frames.userLine(Frames.format(watch.stack));
            run.notes.loseControl(
                    run.scheduler.nowNanos(),
                    ThreadActor.nameOf(watch.actor.thread) + (line == null ? "" : ", at " + line + ",")
                            + " went on without a wait that the scheduler can see.");
        }
    }

    void rejoin(ThreadWait wait) {
        if (wait.kind.endsComputing()) {
            wait.actor.busySinceNanos = 0;
        }
        Watch watch = watches.remove(wait.actor);
        if (watch != null) {
            wait.actor.detached = false;
            if (watch.blockedAt != null && wait.kind != ThreadWait.Kind.MONITOR) {
                loseControl(watch);
            }
        }
    }

    /** The actor's own thread asks. */
    boolean wasBlockedAt(ThreadActor self, Object monitor) {
        Watch watch = watches.get(self);
        Integer hash = watch == null ? null : watch.blockedAt;
        return hash != null && (hash == System.identityHashCode(monitor) || hash == 0);
    }

    /** Whether the JVM has blocked it at a monitor that only a later turn of another actor can free. */
    private boolean isBlockedByActor(Watch watch) {
        Thread thread = watch.actor.thread;
        if (thread.getState() != Thread.State.BLOCKED) {
            return false;
        }
        LockOwners.Wanted wanted = LockOwners.wantedBy(thread, Thread.State.BLOCKED);
        boolean blocked = wanted != null ? ownerOf(wanted) != null : entersMethodOfHeldMonitor(thread);
        if (!blocked && (wanted == null || (run.hasVirtualThreads() && !isHeldByPlatformActor(wanted)))) {
            // The JVM names no virtual thread as an owner, and no hook has seen a monitor that the JDK's code has
            // taken.
            long turns = run.actors().stream()
                    .filter(actor -> wanted == null || VirtualThreads.isVirtual(actor.thread))
                    .mapToLong(actor -> actor.turns + 1)
                    .sum();
            blocked = turns == watch.turnsOfUnseenOwners || watch.steadyNanos > STEADY_NANOS;
            watch.turnsOfUnseenOwners = blocked ? turns : -1;
        }
        if (blocked) {
            watch.blockedAt = wanted == null ? 0 : wanted.identityHash();
        }
        return blocked;
    }

    private boolean isHeldByPlatformActor(LockOwners.Wanted monitor) {
        return run.actors().stream().anyMatch(actor -> monitor.isHeldBy(actor.thread));
    }

    /** Before JDK 25 the JVM does not say which monitor a virtual thread wants, but its synchronized method tells the class. */
    private boolean entersMethodOfHeldMonitor(Thread thread) {
        StackTraceElement[] stack = thread.getStackTrace();
        return stack.length > 0
                && run.waits.waitsThatHoldMonitors().stream()
                        .flatMap(wait -> wait.heldMonitors.stream())
                        .flatMap(held -> Stream.<Class<?>>iterate(
                                held instanceof Class<?> type ? type : held.getClass(),
                                Objects::nonNull,
                                Class::getSuperclass))
                        .anyMatch(type -> type != Object.class && type.getName().equals(stack[0].getClassName()));
    }

    /** Any thread may ask. Null unless an actor that is at rest holds the monitor. */
    @Nullable
    ThreadActor ownerOf(LockOwners.Wanted monitor) {
        for (ThreadActor actor : run.actors()) {
            ThreadWait wait = actor.wait;
            if (wait == null || wait.isBeingGranted()) {
                Watch watch = watches.get(actor);
                Integer blockedAt = watch == null ? null : watch.blockedAt;
                // One that has just got the monitor that it was blocked at may still show as blocked.
                if (blockedAt != null
                        && blockedAt != monitor.identityHash()
                        && monitor.isHeldBy(actor.thread)
                        && actor.thread.getState() == Thread.State.BLOCKED) {
                    return actor;
                }
            } else if (wait.heldMonitors.stream()
                            .anyMatch(held -> System.identityHashCode(held) == monitor.identityHash())
                    // An owner that waits on this very monitor is in the act of letting it go.
                    || (monitor.isHeldBy(actor.thread)
                            && !(wait.insideMonitor
                                    && System.identityHashCode(wait.subject) == monitor.identityHash()))) {
                return actor;
            }
        }
        return null;
    }

    /** A thread that waits for another's class initialiser shows as running, and uses no processor. */
    private boolean waitsForInitialiser(Watch watch) {
        boolean still = !watch.usedCpu
                && watch.steadyNanos
                        >= (VirtualThreads.isVirtual(watch.actor.thread) ? STEADY_NANOS : 2 * SAMPLE_NANOS);
        return still
                && watch.actor.realDepth == 0
                && run.actors().stream().anyMatch(other -> isInInitialiser(other.wait));
    }

    /** On JDK 17 the callers of wait and sleep have the hooks, and a method that was running before the weaving keeps its old code. */
    private static boolean waitsWithNoHook(Watch watch) {
        return watch.steadyNanos > STEADY_NANOS / 2
                && watch.actor.realDepth == 0
                && watch.stack.length > 1
                && Set.of("wait", "sleep").contains(watch.stack[0].getMethodName())
                && watch.stack[0].getClassName().startsWith("java.lang.")
                && !watch.stack[1].getClassName().startsWith("java.lang.")
                && watch.actor.thread.getState() != Thread.State.BLOCKED;
    }

    private static boolean isInInitialiser(@Nullable ThreadWait wait) {
        return wait != null
                && !wait.isBeingGranted()
                && Stream.of(wait.actor.thread.getStackTrace())
                        .anyMatch(frame -> frame.getMethodName().equals("<clinit>"));
    }

    /** Gives the threads that were blocked a moment to get to their hook, if their monitor is free. Returns whether there are any. */
    boolean settle() {
        boolean any = false;
        for (Watch watch : watches.values()) {
            if (watch.blockedAt != null) {
                any = true;
                awaitHook(watch);
            }
        }
        return any;
    }

    private void awaitHook(Watch watch) {
        watch.steadyNanos = 0;
        watch.watchedNanos = 0;
        for (int spins = 0; !watch.hasEndedTurn() && watch.actor.isScheduled() && !isBlockedByActor(watch); spins++) {
            // Where the JVM names no owner, it takes a steady look to tell that the thread is blocked again.
            if (watch.watchedNanos > Math.max(2 * STEADY_NANOS, patienceWith(watch))) {
                loseControl(watch);
                watch.blockedAt = null;
                return;
            }
            watch.sampleIfDue();
            VirtualWaits.pause(spins);
        }
    }

    ClockHold hold() {
        ClockHold hold = ClockHold.NONE;
        for (Watch watch : watches.values()) {
            if (watch.actor.isScheduled()) {
                hold = hold.and(holdOf(watch));
            }
        }
        return hold;
    }

    private ClockHold holdOf(Watch watch) {
        watch.sampleIfDue();
        Thread.State state = watch.actor.thread.getState();
        if (isBlockedByActor(watch) || waitsForInitialiser(watch) || state == Thread.State.TERMINATED) {
            return ClockHold.NONE;
        }
        if (watch.actor.wait != null
                || (state == Thread.State.BLOCKED && !contendsWithinRun(watch))
                || System.nanoTime() - watch.actor.wokenUnseenNanos < STEADY_NANOS) {
            return ClockHold.STOPPED;
        }
        if (watch.actor.realDepth > 0 || isInRealIo(watch)) {
            // A thread that reads a process's output, or waits for its end, may do so for as long as the test lasts.
            boolean lasts = !watch.usedCpu && System.nanoTime() - watch.actor.busySinceNanos > run.idleLimitNanos();
            return lasts ? holdOfComputing(watch.actor) : ClockHold.STOPPED;
        }
        if (state == Thread.State.WAITING) {
            return ClockHold.NONE;
        }
        return state == Thread.State.BLOCKED
                        || (state == Thread.State.RUNNABLE && (watch.usedCpu || !isInNativeCode(watch)))
                ? holdOfComputing(watch.actor)
                : ClockHold.REAL_TIME;
    }

    /** Of several busy threads that share a monitor, one is nearly always blocked. That is part of their computing. */
    private boolean contendsWithinRun(Watch watch) {
        if (!watch.actor.detachedAsBusy) {
            return false;
        }
        LockOwners.Wanted wanted = LockOwners.wantedBy(watch.actor.thread, Thread.State.BLOCKED);
        return wanted == null || wanted.ownerId() < 0 || isHeldByPlatformActor(wanted);
    }

    static ClockHold holdOfComputing(ThreadActor actor) {
        return System.nanoTime() - actor.busySinceNanos < COMPUTING_NANOS ? ClockHold.NO_TIMEOUTS : ClockHold.REAL_TIME;
    }

    private static boolean isInNativeCode(Watch watch) {
        return watch.stack.length > 0 && watch.stack[0].isNativeMethod();
    }

    private static boolean isInRealIo(Watch watch) {
        return isInNativeCode(watch) && Frames.startsWithAny(watch.stack[0].getClassName(), REAL_IO);
    }
}
