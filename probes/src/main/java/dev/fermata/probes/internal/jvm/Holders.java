package dev.fermata.probes.internal.jvm;

import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.ThreadRecord;
import dev.fermata.probes.internal.model.WaitEntry;
import java.lang.management.LockInfo;
import java.lang.management.ManagementFactory;
import java.lang.management.MonitorInfo;
import java.lang.management.ThreadInfo;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds who holds what a thread waits for, as far as this JDK tells. */
@SuppressWarnings("deprecation") // The replacement for getId is newer than Java 17.
final class Holders {
    /** Each waiter lists them, so a dump would otherwise grow with their product. */
    private static final int MAX_READERS = 64;

    private final List<Thread> everybody;
    private final List<ThreadLook> looks;
    private final CodeFacts code;

    /** The mounted virtual threads, by the ids of their carriers. JDK 21 names a carrier as the owner of its thread's monitors. */
    private final Map<Long, Thread> mounted = new HashMap<>();

    // These are made when first needed.
    private @Nullable IdentityHashMap<Object, Thread> monitorOwners;
    private @Nullable Map<Integer, Thread> joinable;
    private @Nullable List<Long> possibleMonitorOwners;
    private final IdentityHashMap<Object, Boolean> hasWriter = new IdentityHashMap<>();
    private final IdentityHashMap<Object, List<Long>> readers = new IdentityHashMap<>();

    /** Those that have ended with a lock which {@link #wantedBy} has been asked about, and which only its owner can release. */
    final Set<Thread> endedOwners = Collections.newSetFromMap(new IdentityHashMap<>());

    Holders(List<Thread> everybody, List<ThreadLook> looks, CodeFacts code) {
        this.everybody = everybody;
        this.looks = looks;
        this.code = code;
        for (Thread thread : everybody) {
            Optional.ofNullable(AllThreads.carrierOf(thread))
                    .ifPresent(carrier -> mounted.put(carrier.getId(), thread));
        }
    }

    ThreadRecord.@Nullable Wanted wantedBy(ThreadLook look) {
        if (!look.waits()) {
            return null;
        }
        ThreadInfo info = look.info();
        LockInfo lock = info == null ? null : info.getLockInfo();
        boolean blocked = look.state() == Thread.State.BLOCKED;
        Object blocker = look.blocker();
        if (blocker != null && !blocked) {
            Thread owner = blocker instanceof AbstractOwnableSynchronizer sync ? LockOwners.of(sync) : null;
            if (owner != null
                    && owner.getState() == Thread.State.TERMINATED
                    && blocker.getClass().getName().startsWith("java.util.concurrent.locks.Reentrant")
                    // Again, since it may have let go just before it ended.
                    && LockOwners.of((AbstractOwnableSynchronizer) blocker) == owner) {
                endedOwners.add(owner);
            }
            // The lock may just have been handed to this very thread.
            return wanted(
                    ThreadRecord.Way.PARK,
                    blocker,
                    owner == look.thread() ? null : owner != null ? idOf(owner) : ownerIn(info));
        }
        ThreadRecord.Way way = blocked ? ThreadRecord.Way.MONITOR : ThreadRecord.Way.NOTIFICATION;
        if (!blocked && !look.isIn("java.lang.Object", "wait")) {
            return null;
        }
        if (lock != null && (!blocked || ownerIn(info) != null || !LockOwners.knowsAllMonitors())) {
            return new ThreadRecord.Wanted(
                    way,
                    lock.getClassName(),
                    Integer.toHexString(lock.getIdentityHashCode()),
                    blocked ? ownerIn(info) : null);
        }
        Object monitor = LockOwners.monitorWantedBy(look.thread(), blocked);
        return monitor == null
                ? null
                : wanted(way, monitor, blocked ? idOf(monitorOwners().get(monitor)) : null);
    }

    private static ThreadRecord.Wanted wanted(ThreadRecord.Way way, Object subject, @Nullable Long owner) {
        return new ThreadRecord.Wanted(
                way, subject.getClass().getName(), Integer.toHexString(System.identityHashCode(subject)), owner);
    }

    private static @Nullable Long idOf(@Nullable Thread thread) {
        return thread == null ? null : AllThreads.idOf(thread);
    }

    private @Nullable Long ownerIn(@Nullable ThreadInfo info) {
        long owner = info == null ? -1 : info.getLockOwnerId();
        return owner < 0 ? null : mounted.containsKey(owner) ? idOf(mounted.get(owner)) : Long.valueOf(-owner);
    }

    private IdentityHashMap<Object, Thread> monitorOwners() {
        if (monitorOwners == null) {
            monitorOwners = new IdentityHashMap<>();
            for (Thread thread : everybody) {
                for (Object monitor : LockOwners.monitorsOf(thread)) {
                    monitorOwners.put(monitor, thread);
                }
            }
        }
        return monitorOwners;
    }

    /** Adds to a wait what only the heap tells. */
    @Nullable
    WaitEntry complete(ThreadLook look, @Nullable WaitEntry wait) {
        Thread carried = mounted.get(look.thread().getId());
        if (carried != null) {
            return new WaitEntry(
                    WaitEntry.CARRYING, "a virtual thread", List.of(AllThreads.idOf(carried)), null, false);
        }
        if (wait == null || !wait.coroutineIds().isEmpty()) {
            return wait;
        }
        Object blocker = look.blocker();
        Thread runner = runnerOf(blocker);
        if (runner != null) {
            return new WaitEntry(
                    "AWAIT",
                    "a task that " + runner.getName() + " runs",
                    List.of(AllThreads.idOf(runner)),
                    null,
                    wait.timed());
        }
        if (blocker instanceof FutureTask<?>) {
            // Unlike a stack, this says that nobody runs it.
            return JdkMembers.canOpen()
                    ? new WaitEntry("QUEUED", "a task that has not begun", List.of(), null, wait.timed())
                    : wait;
        }
        return switch (wait.kind()) {
            case "JOIN" -> joining(look, wait);
            case "LOCK" -> blocker == null ? wait : wait.withIds(readersBlocking(look, blocker), false);
            case WaitEntry.MONITOR ->
                AllThreads.isVirtual(look.thread()) && !LockOwners.knowsAllMonitors()
                        ? byElimination(look, wait)
                        : wait;
            default -> wait;
        };
    }

    /** Null unless it is a task that runs, and that knows on which thread. */
    private static @Nullable Thread runnerOf(@Nullable Object future) {
        if (future instanceof FutureTask<?> || future instanceof ForkJoinTask<?>) {
            return JdkMembers.peek(future, "runner") instanceof Thread runner ? runner : null;
        }
        if (future != null && future.getClass().getName().endsWith(".TrustedListenableFutureTask")) {
            // Guava's task is a reference to its runner, for as long as it runs.
            for (Object task : JdkMembers.referents(future)) {
                if (task instanceof AtomicReference<?> state
                        && task instanceof Runnable
                        && state.get() instanceof Thread runner) {
                    return runner;
                }
            }
        }
        return null;
    }

    /** A platform thread is joined in its own monitor, and a virtual one at a latch. */
    private WaitEntry joining(ThreadLook look, WaitEntry wait) {
        if (joinable == null) {
            joinable = new HashMap<>();
            for (Thread thread : everybody) {
                Object awaited = AllThreads.isVirtual(thread)
                        ? JdkMembers.peek(JdkMembers.peek(thread, "termination"), "sync")
                        : thread;
                if (awaited != null) {
                    joinable.put(System.identityHashCode(awaited), thread);
                }
            }
        }
        ThreadRecord.Wanted wanted = wantedBy(look);
        Thread joined = wanted == null ? null : joinable.get(Integer.parseUnsignedInt(wanted.identity(), 16));
        return joined == null
                ? wait
                : new WaitEntry(
                        "JOIN",
                        "the end of " + (joined.getName().isEmpty() ? "a virtual thread" : joined.getName()),
                        List.of(AllThreads.idOf(joined)),
                        null,
                        wait.timed());
    }

    /** A writer waits for all readers. So does a reader behind a writer that will not give up. */
    private List<Long> readersBlocking(ThreadLook look, Object sync) {
        boolean writes = Stream.of(look.frames())
                .anyMatch(frame -> frame.getClassName().endsWith("ReentrantReadWriteLock$WriteLock"));
        boolean behindWriter = !writes
                && sync.getClass().getName().contains("ReentrantReadWriteLock")
                && hasWriter.computeIfAbsent(
                        sync,
                        first -> looks.stream()
                                .anyMatch(other -> other.blocker() == sync
                                        && other.state() == Thread.State.WAITING
                                        && other.isIn(
                                                "java.util.concurrent.locks.ReentrantReadWriteLock$WriteLock",
                                                "lock")));
        return writes || behindWriter
                ? readers.computeIfAbsent(
                        sync,
                        first -> LockOwners.readersOf(sync, everybody).stream()
                                .map(AllThreads::idOf)
                                .limit(MAX_READERS)
                                .toList())
                : List.of();
    }

    /** JDK 21 does not say which monitor a virtual thread wants. But its owner must be one of the threads that hold any. */
    private WaitEntry byElimination(ThreadLook look, WaitEntry wait) {
        if (possibleMonitorOwners == null) {
            possibleMonitorOwners = new ArrayList<>();
            for (Thread thread : mounted.values()) {
                if (PinnedCarriers.monitorFrameIn(
                                thread.getStackTrace(), thread.getState() == Thread.State.BLOCKED, code)
                        != null) {
                    possibleMonitorOwners.add(AllThreads.idOf(thread));
                }
            }
            for (ThreadInfo info : ManagementFactory.getThreadMXBean().dumpAllThreads(true, false)) {
                if (Stream.of(info.getLockedMonitors()).anyMatch(held -> isSharable(held, info))) {
                    possibleMonitorOwners.add(-info.getThreadId());
                }
            }
        }
        List<Long> others =
                possibleMonitorOwners.stream().filter(id -> id != look.id()).toList();
        // The holders were read after its stack, and its own may have let go in between.
        return look.thread().getState() == Thread.State.BLOCKED ? wait.withIds(others, others.size() > 1) : wait;
    }

    /** A selector or a stream that waits inside its own monitor shares that with no code of the program's. */
    private static boolean isSharable(MonitorInfo held, ThreadInfo holder) {
        return holder.getThreadId() != Thread.currentThread().getId()
                && Stream.of(holder.getStackTrace())
                        .limit(Math.max(0, held.getLockedStackDepth()) + 1L)
                        .anyMatch(frame -> !Frames.isJdk(Frames.format(frame)));
    }
}
