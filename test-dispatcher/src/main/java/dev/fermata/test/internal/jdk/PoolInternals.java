package dev.fermata.test.internal.jdk;

import dev.fermata.probes.internal.jvm.JdkMembers;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** The workers of the JDK's thread pools. */
public final class PoolInternals {
    /** Its lock is held for as long as it runs a task. */
    public record Worker(Thread thread, Object lock) {
        /** Runs the action if the worker has no task, and keeps it from beginning one meanwhile. */
        public boolean ifIdle(Runnable action) {
            if (!JdkMembers.<Boolean>call(lock, "tryLock")) {
                return false;
            }
            try {
                action.run();
                return true;
            } finally {
                JdkMembers.call(lock, "unlock");
            }
        }
    }

    private PoolInternals() {}

    /** The oldest first. Null if the pool's own lock is taken, whose holder may be waiting for its turn. */
    @SuppressWarnings("deprecation") // The replacement for getId is newer than Java 17.
    public static @Nullable List<Worker> workersOf(ThreadPoolExecutor pool) {
        ReentrantLock lock = JdkMembers.get(pool, "mainLock");
        if (!lock.tryLock()) {
            return null;
        }
        try {
            return JdkMembers.<Set<?>>get(pool, "workers").stream()
                    .map(worker -> new Worker(JdkMembers.get(worker, "thread"), worker))
                    .sorted(Comparator.comparingLong(worker -> worker.thread.getId()))
                    .toList();
        } finally {
            lock.unlock();
        }
    }

    /** Null if the thread is no pool's worker. */
    public static @Nullable ThreadPoolExecutor poolOf(Thread thread) {
        Object holder = Runtime.version().feature() < 19 ? null : JdkMembers.<@Nullable Object>get(thread, "holder");
        Object task = Runtime.version().feature() < 19
                ? JdkMembers.<@Nullable Object>get(thread, "target")
                : holder == null ? null : JdkMembers.<@Nullable Object>get(holder, "task");
        return task != null && task.getClass().getName().equals("java.util.concurrent.ThreadPoolExecutor$Worker")
                ? JdkMembers.get(task, "this$0")
                : null;
    }

    /** It reads the field, since a subclass may override the method. */
    public static String factoryNameOf(ThreadPoolExecutor pool) {
        return JdkMembers.get(pool, "threadFactory").getClass().getName();
    }

    /** The greatest value if that is cancelled, or not of the JDK's own class. It takes no lock. */
    public static long nanosToFirstTask(ScheduledThreadPoolExecutor pool) {
        Object first = JdkMembers.<@Nullable Object[]>get(JdkMembers.get(pool, "workQueue"), "queue")[0];
        return first instanceof ScheduledFuture<?> task
                        && task.getClass().getClassLoader() == null
                        && !task.isCancelled()
                ? task.getDelay(TimeUnit.NANOSECONDS)
                : Long.MAX_VALUE;
    }

    /** It takes no lock, whose holder may be waiting for its turn. */
    public static boolean mayHaveQueuedTask(ThreadPoolExecutor pool) {
        BlockingQueue<?> queue = JdkMembers.get(pool, "workQueue");
        if (queue instanceof LinkedBlockingQueue<?> || queue instanceof SynchronousQueue<?>) {
            return !queue.isEmpty();
        }
        String count =
                JdkMembers.hasField(queue, "count") ? "count" : JdkMembers.hasField(queue, "size") ? "size" : null;
        return count == null || !Integer.valueOf(0).equals(JdkMembers.get(queue, count));
    }
}
