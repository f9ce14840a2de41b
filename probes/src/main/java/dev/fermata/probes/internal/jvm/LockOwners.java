package dev.fermata.probes.internal.jvm;

import java.lang.management.LockInfo;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.Collection;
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

    private static final String SNAPSHOT = "jdk.internal.vm.ThreadSnapshot";

    private LockOwners() {}

    /** Null if it is free or shared, or no agent is there to ask. */
    public static @Nullable Thread of(AbstractOwnableSynchronizer lock) {
        return (Thread) JdkMembers.peek(lock, "exclusiveOwnerThread");
    }

    /** Those of these threads that hold a ReentrantReadWriteLock for reading, given what its waiters park on. */
    static List<Thread> readersOf(Object sync, Collection<Thread> threads) {
        Object first = JdkMembers.peek(sync, "firstReader");
        Object counters = JdkMembers.peek(sync, "readHolds");
        return threads.stream()
                .filter(thread -> thread == first || (counters != null && hasReadHold(thread, counters)))
                .toList();
    }

    private static boolean hasReadHold(Thread thread, Object counters) {
        return JdkMembers.peek(JdkMembers.peek(thread, "threadLocals"), "table") instanceof Object[] table
                && Stream.of(table)
                        .anyMatch(slot -> slot instanceof Reference<?> key
                                && key.get() == counters
                                && JdkMembers.peek(JdkMembers.peek(slot, "value"), "count") instanceof Integer count
                                && count > 0);
    }

    /** Whether the JVM can be asked of any thread, virtual ones too, which monitors it wants and holds. It can from JDK 25. */
    static boolean knowsAllMonitors() {
        return Class.forName(Object.class.getModule(), SNAPSHOT) != null && JdkMembers.canOpen();
    }

    /** Null if the thread has ended, or the JVM cannot be asked. */
    private static @Nullable Object snapshotOf(Thread thread) {
        return knowsAllMonitors()
                ? JdkMembers.invoke(JdkMembers.method(JdkMembers.type(SNAPSHOT), "of", Thread.class), null, thread)
                : null;
    }

    /** The monitor that the thread is kept out of, or else the one in whose {@code wait} it is. */
    static @Nullable Object monitorWantedBy(Thread thread, boolean blocked) {
        Object snapshot = snapshotOf(thread);
        return snapshot == null ? null : wantedIn(snapshot, blocked);
    }

    /** The JDK throws if it is asked of another state than the snapshot's. */
    private static @Nullable Object wantedIn(Object snapshot, boolean blocked) {
        Thread.State state = JdkMembers.call(snapshot, "threadState");
        boolean fits = blocked
                ? state == Thread.State.BLOCKED
                : state == Thread.State.WAITING || state == Thread.State.TIMED_WAITING;
        return fits ? JdkMembers.<@Nullable Object>call(snapshot, blocked ? "blockedOn" : "waitingOn") : null;
    }

    /** It leaves out the one that the thread has let go in order to wait. */
    static List<Object> monitorsOf(Thread thread) {
        Object snapshot = snapshotOf(thread);
        List<Object> monitors = new ArrayList<>();
        if (snapshot != null) {
            Object waitingOn = wantedIn(snapshot, false);
            Object blockedOn = wantedIn(snapshot, true);
            for (Object lock : JdkMembers.<Object[]>get(snapshot, "locks")) {
                Object monitor = JdkMembers.<@Nullable Object>call(lock, "lockObject");
                if (monitor != null && monitor != waitingOn && monitor != blockedOn) {
                    monitors.add(monitor);
                }
            }
        }
        return monitors;
    }

    /** Null unless the thread is in that state, and the JVM says what for, which of a virtual thread it does from JDK 25. */
    public static @Nullable Wanted wantedBy(Thread thread, Thread.State state) {
        if (AllThreads.isVirtual(thread)) {
            Object monitor = state == Thread.State.BLOCKED ? monitorWantedBy(thread, true) : null;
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
        Object monitor = monitorWantedBy(blocked, true);
        List<Thread> owners = candidates.stream()
                .filter(thread -> thread != blocked && AllThreads.isVirtual(thread))
                .filter(thread -> monitor != null
                        ? monitorsOf(thread).stream().anyMatch(each -> each == monitor)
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
