package dev.fermata.test.internal.threads;

import dev.fermata.internal.engine.ElasticPool;
import dev.fermata.internal.threads.DaemonThreads;
import dev.fermata.probes.internal.model.Frames;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Threads from before the run, or of another, that it has handed work to. The clock stands still until they are idle again. */
final class ExternalThreads {
    private static final List<String> WORKS_IN =
            List.of("java.util.concurrent.ThreadPoolExecutor.runWorker", "java.util.concurrent.ForkJoinPool.runWorker");
    private static final List<String> IDLE_IN = List.of(
            "java.util.concurrent.ThreadPoolExecutor.getTask",
            "java.util.concurrent.ForkJoinPool.awaitWork",
            ElasticPool.class.getName() + "$Worker.awaitCall");
    private static final List<String> SCHEDULES_IN = List.of(
            "java.util.concurrent.ScheduledThreadPoolExecutor$DelayedWorkQueue.take",
            "java.util.concurrent.DelayScheduler.loop");

    /** A thread that was just woken still looks idle, so it must look so for this long on end. */
    private static final long SETTLING_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    /**
     * One thread's work for the run.
     *
     * @param lastBusyNanos the real time at which it was last woken or seen at work
     * @param wokenFrom what it was parked on
     */
    private record HandedWork(long lastBusyNanos, @Nullable Object wokenFrom) {}

    private final ThreadRun run;

    /** Each entry is one hold on the clock. */
    private final Map<Thread, HandedWork> busy = new ConcurrentHashMap<>();

    /** The identity hash of the monitor on which each outside thread last waited. */
    private final Map<Thread, Integer> monitors = new ConcurrentHashMap<>();

    ExternalThreads(ThreadRun run) {
        this.run = run;
    }

    /** Whether the thread serves the whole JVM, so that no run may take it, and none is misled by it. */
    static boolean isInfrastructure(Thread thread) {
        return thread.getClass().getName().startsWith("jdk.internal.")
                || thread.getClass().getName().startsWith("java.lang.ref.")
                || thread.getName().equals("process reaper")
                || DaemonThreads.isService(thread);
    }

    /** Finds the threads that were in {@code Object.wait} before any hook could see them. */
    @SuppressWarnings("deprecation") // The replacement for getId is newer than Java 17.
    void findEarlierWaiters() {
        for (Thread thread : DaemonThreads.allPlatformThreads()) {
            boolean mayWait = isWaiting(thread)
                    && LockSupport.getBlocker(thread) == null
                    && !isInfrastructure(thread)
                    && TimeEventHandler.runOf(thread) == null;
            ThreadInfo info = mayWait ? ManagementFactory.getThreadMXBean().getThreadInfo(thread.getId()) : null;
            if (info != null && info.getLockInfo() != null) {
                monitors.putIfAbsent(thread, info.getLockInfo().getIdentityHashCode());
            }
        }
    }

    /** The calling thread, which is in no run, is about to wait on the monitor. */
    void onWait(Object monitor) {
        monitors.put(Thread.currentThread(), System.identityHashCode(monitor));
    }

    void onWoken(Thread thread) {
        // Letting go of a lock that the thread was queued for hands it no work.
        Object blocker = LockSupport.getBlocker(thread);
        Class<?> lockType = blocker == null ? null : blocker.getClass().getEnclosingClass();
        if (!isInfrastructure(thread) && lockType != ReentrantLock.class && lockType != ReentrantReadWriteLock.class) {
            onHandedWork(thread, isIn(thread.getStackTrace(), SCHEDULES_IN));
        }
    }

    /** A pool's thread that is busy takes the task without being woken. */
    void onSubmit(ThreadPoolExecutor pool) {
        for (Thread thread : TimeEventHandler.threadsOf(pool)) {
            // A dying thread leaves its pool before it leaves the run, so look again.
            if (thread.isAlive()
                    && !isInfrastructure(thread)
                    && TimeEventHandler.runOf(thread) != run
                    && TimeEventHandler.threadsOf(pool).contains(thread)) {
                onHandedWork(thread, pool instanceof ScheduledThreadPoolExecutor);
            }
        }
    }

    void onNotified(Object monitor) {
        // A Timer is woken through its queue. Its thread may not be waiting yet.
        if (monitor.getClass().getName().equals("java.util.TaskQueue")
                && run.clock.members().stream().noneMatch(member -> isTimer(member.thread))) {
            refuse("a java.util.Timer");
        }
        monitors.forEach((thread, hash) -> {
            if (hash == System.identityHashCode(monitor) && isWaiting(thread) && !isInfrastructure(thread)) {
                onHandedWork(thread, isTimer(thread));
            }
        });
    }

    private void onHandedWork(Thread thread, boolean keepsTimers) {
        if (keepsTimers || TimeEventHandler.runOf(thread) != null) {
            refuse("the thread " + thread.getName());
        } else if (busy.put(thread, new HandedWork(System.nanoTime(), LockSupport.getBlocker(thread))) == null) {
            run.clock.hold(1);
        }
    }

    private void refuse(String scheduler) {
        String line = Frames.userLine(Frames.format(new Throwable().getStackTrace()));
        run.failSoon("The run handed work to " + scheduler + (line == null ? "" : " at " + line)
                + ", which was started outside it and keeps other time. Create that executor or timer inside the run.");
    }

    /** Lets go of the clock for each thread that has gone back to waiting for work. */
    void review() {
        long now = System.nanoTime();
        busy.forEach((thread, work) -> {
            if (!isIdle(thread, work)) {
                busy.replace(thread, work, new HandedWork(now, work.wokenFrom));
            } else if (now - work.lastBusyNanos > SETTLING_NANOS && busy.remove(thread, work)) {
                run.clock.hold(-1);
            }
        });
    }

    /** A pool says so by its stack. Any other thread is idle if it waits with no limit, or where it waited before. */
    private static boolean isIdle(Thread thread, HandedWork work) {
        if (!isWaiting(thread)) {
            return !thread.isAlive();
        }
        StackTraceElement[] stack = thread.getStackTrace();
        if (isIn(stack, IDLE_IN) || isIn(stack, WORKS_IN)) {
            return isIn(stack, IDLE_IN);
        }
        return thread.getState() == Thread.State.WAITING
                || (work.wokenFrom == null
                        ? isIn(stack, List.of("java.lang.Object.wait"))
                        : work.wokenFrom == LockSupport.getBlocker(thread));
    }

    private static boolean isWaiting(Thread thread) {
        Thread.State state = thread.getState();
        return state == Thread.State.WAITING || state == Thread.State.TIMED_WAITING;
    }

    private static boolean isTimer(Thread thread) {
        return thread.getClass().getName().equals("java.util.TimerThread");
    }

    private static boolean isIn(StackTraceElement[] stack, List<String> methods) {
        return Stream.of(stack).anyMatch(frame -> methods.contains(frame.getClassName() + "." + frame.getMethodName()));
    }

    Set<Thread> busyThreads() {
        return busy.keySet();
    }
}
