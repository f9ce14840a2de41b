package dev.fermata.test.internal.jdk;

import dev.fermata.internal.engine.VirtualThreads;
import dev.fermata.test.internal.agent.AgentAccess;
import java.lang.management.LockInfo;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Who holds a JDK lock or a monitor. It needs no weaving for virtual time. */
@SuppressWarnings("deprecation") // The replacement for getId is newer than Java 17.
public final class LockOwners {
    /**
     * A monitor or lock that a thread waits for.
     *
     * @param ownerId negative if nobody is known to hold it
     */
    public record Wanted(String className, int identityHash, long ownerId) {
        public boolean isHeldBy(Thread thread) {
            return ownerId == thread.getId();
        }
    }

    private LockOwners() {}

    /** Null if it is free or shared, or no agent is there to ask. */
    public static @Nullable Thread of(AbstractOwnableSynchronizer lock) {
        return (Thread) askBridge("ownerOf", AbstractOwnableSynchronizer.class, lock);
    }

    private static @Nullable Object askBridge(String method, Class<?> type, Object argument) {
        Class<?> bridge = AgentAccess.find();
        try {
            return bridge == null ? null : bridge.getMethod(method, type).invoke(null, argument);
        } catch (ReflectiveOperationException olderAgentOrJdk) {
            return null;
        }
    }

    /** Null unless the thread is in that state, and the JVM says what for, which of a virtual thread it does from JDK 25. */
    public static @Nullable Wanted wantedBy(Thread thread, Thread.State state) {
        if (VirtualThreads.isVirtual(thread)) {
            Object monitor = state == Thread.State.BLOCKED ? askBridge("blockedOn", Thread.class, thread) : null;
            return monitor == null
                    ? null
                    : new Wanted(monitor.getClass().getName(), System.identityHashCode(monitor), -1);
        }
        ThreadInfo info = ManagementFactory.getThreadMXBean().getThreadInfo(thread.getId());
        LockInfo lock = info == null || info.getThreadState() != state ? null : info.getLockInfo();
        return info == null || lock == null
                ? null
                : new Wanted(lock.getClassName(), lock.getIdentityHashCode(), info.getLockOwnerId());
    }

    /**
     * The one of the candidates that is virtual, and holds the monitor at which the thread is blocked. JDK 25 says which. Before 24, only a
     * virtual thread that holds a monitor keeps its carrier while it waits, so a lone one that does is taken for it.
     */
    public static @Nullable Thread virtualOwnerOfMonitor(Thread blocked, Set<Thread> candidates) {
        Object monitor = askBridge("blockedOn", Thread.class, blocked);
        List<Thread> owners = candidates.stream()
                .filter(thread -> thread != blocked && VirtualThreads.isVirtual(thread))
                .filter(thread -> monitor != null
                        ? askBridge("monitorsOf", Thread.class, thread) instanceof List<?> held
                                && held.stream().anyMatch(each -> each == monitor)
                        : Runtime.version().feature() < 24
                                && thread.getState() == Thread.State.WAITING
                                && thread.toString().contains("@"))
                .toList();

        return owners.size() == 1 ? owners.get(0) : null;
    }

    /** Those of these platform threads that hold the monitor. */
    public static List<Thread> holdersOf(Object monitor, List<Thread> threads) {
        ThreadInfo[] infos = ManagementFactory.getThreadMXBean()
                .getThreadInfo(threads.stream().mapToLong(Thread::getId).toArray(), true, false);
        return IntStream.range(0, infos.length)
                .filter(i -> infos[i] != null
                        && Stream.of(infos[i].getLockedMonitors())
                                .anyMatch(held -> held.getIdentityHashCode() == System.identityHashCode(monitor)))
                .mapToObj(threads::get)
                .toList();
    }
}
