package dev.fermata.probes.internal.jvm;

import dev.fermata.internal.threads.DaemonThreads;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Finds the threads that are in the same wait as at the last look. It takes no stack and stops no thread, so a service can afford it. */
@SuppressWarnings("deprecation") // The replacement for getId is newer than Java 17.
public final class StandingThreads {
    private final ThreadMXBean jvm = ManagementFactory.getThreadMXBean();

    /** By the threads' ids. */
    private Map<Long, Long> marks = Map.of();

    /** Their ids in a dump, each with a number that changes if it moves. */
    public Map<Long, Long> look() {
        Map<Long, Long> now = new HashMap<>();
        for (Thread thread : AllThreads.list()) {
            Thread.State state = thread.getState();
            Object blocker = LockSupport.getBlocker(thread);
            if (!DaemonThreads.isService(thread) && mayBeStuck(thread, state, blocker)) {
                long turn = state == Thread.State.RUNNABLE
                                && !AllThreads.isVirtual(thread)
                                && jvm.isThreadCpuTimeSupported()
                        ? jvm.getThreadCpuTime(thread.getId())
                        : 0;
                now.put(
                        AllThreads.idOf(thread),
                        31 * turn
                                + System.identityHashCode(blocker)
                                + state.name().hashCode());
            }
        }
        Map<Long, Long> standing = new HashMap<>(now);
        standing.entrySet().retainAll(marks.entrySet());
        marks = now;
        return standing;
    }

    private boolean mayBeStuck(Thread thread, Thread.State state, @Nullable Object blocker) {
        if (AllThreads.carrierOf(thread) != null) {
            return true;
        }
        String type = blocker == null ? "" : blocker.getClass().getName();
        return switch (state) {
            case BLOCKED -> true;
            // Idle workers park on these, and a suspended coroutine is no thread of the program's.
            case WAITING ->
                !(blocker instanceof Condition
                        || blocker instanceof Executor
                        || blocker instanceof Queue<?>
                        || type.contains("SynchronousQueue")
                        || (isSuspension(type) && AllThreads.isVirtual(thread)));
            // Kotlin's runBlocking always parks with a time.
            case TIMED_WAITING -> type.endsWith(".BlockingCoroutine");
            // It may be waiting for a static initialiser, unless it is in native code.
            case RUNNABLE ->
                !AllThreads.isVirtual(thread)
                        && Optional.ofNullable(jvm.getThreadInfo(thread.getId()))
                                .filter(info -> !info.isInNative())
                                .isPresent();
            default -> false;
        };
    }

    /** A coroutine that waits in a {@code runBlocking} of its own is not suspended: it keeps its dispatcher's thread. */
    private static boolean isSuspension(String blockerType) {
        return blockerType.startsWith("dev.fermata.") && !blockerType.contains(".runblocking.");
    }
}
