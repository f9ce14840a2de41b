package dev.fermata.test.internal.threads;

import dev.fermata.probes.internal.model.Frames;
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

/** Threads from before the run, or of another, that it has handed work to. The clock stands still until they are idle again. */
final class OutsideThreads {
    private static final List<String> IDLE_IN = List.of(
            "java.util.concurrent.ThreadPoolExecutor.getTask",
            "java.util.concurrent.ForkJoinPool.awaitWork",
            "dev.fermata.internal.engine.ElasticPool$Worker.awaitCall");
    private static final List<String> SCHEDULES_IN = List.of(
            "java.util.concurrent.ScheduledThreadPoolExecutor$DelayedWorkQueue.take",
            "java.util.concurrent.DelayScheduler.loop");

    /** A thread that was just woken still looks idle, so it must look so for this long on end. */
    private static final long SETTLING_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final ThreadRun run;

    /** Each with the real time at which it was last woken or seen at work. Each entry is one hold on the clock. */
    private final Map<Thread, Long> busy = new ConcurrentHashMap<>();

    OutsideThreads(ThreadRun run) {
        this.run = run;
    }

    /** Whether the JDK or Fermata runs the thread for the whole JVM, so that no run may take it, and none is misled by it. */
    static boolean isInfrastructure(Thread thread) {
        return thread.getClass().getName().startsWith("jdk.internal.")
                || thread.getClass().getName().startsWith("java.lang.ref.")
                || thread.getName().equals("process reaper");
    }

    void onWoken(Thread thread) {
        // Letting go of a lock that the thread was queued for hands it no work.
        Object blocker = LockSupport.getBlocker(thread);
        Class<?> lockType = blocker == null ? null : blocker.getClass().getEnclosingClass();
        if (isInfrastructure(thread) || lockType == ReentrantLock.class || lockType == ReentrantReadWriteLock.class) {
            return;
        }
        onHandedWork(thread, isIn(thread.getStackTrace(), SCHEDULES_IN));
    }

    /** A pool's thread that is busy takes the task without being woken. */
    void onSubmit(ThreadPoolExecutor pool) {
        for (Thread thread : TimeHooks.threadsOf(pool)) {
            // A dying thread leaves its pool before it leaves the run, so look again.
            if (thread.isAlive()
                    && TimeHooks.runOf(thread) != run
                    && TimeHooks.threadsOf(pool).contains(thread)) {
                onHandedWork(thread, pool instanceof ScheduledThreadPoolExecutor);
            }
        }
    }

    private void onHandedWork(Thread thread, boolean keepsTimers) {
        if (keepsTimers || TimeHooks.runOf(thread) != null) {
            refuse("the thread " + thread.getName());
        } else if (busy.put(thread, System.nanoTime()) == null) {
            run.clock.hold(1);
        }
    }

    /** A {@link java.util.Timer} is woken through its queue, and that of a run's own timer always has a member waiting or about to. */
    void onNotified(Object monitor) {
        if (monitor.getClass().getName().equals("java.util.TaskQueue")
                && run.clock.members().stream()
                        .noneMatch(member -> member.thread.getClass().getName().equals("java.util.TimerThread"))) {
            refuse("a java.util.Timer");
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
        busy.forEach((thread, since) -> {
            boolean idle = !thread.isAlive()
                    || (thread.getState() != Thread.State.RUNNABLE
                            && (isIn(thread.getStackTrace(), IDLE_IN) || isOwnLoopIdle(thread)));
            if (!idle) {
                busy.put(thread, now);
            } else if (now - since > SETTLING_NANOS && busy.remove(thread, since)) {
                run.clock.hold(-1);
            }
        });
    }

    /** A thread of no pool, which waits with no limit, can only be waiting to be woken again. */
    private static boolean isOwnLoopIdle(Thread thread) {
        return thread.getState() == Thread.State.WAITING;
    }

    private static boolean isIn(StackTraceElement[] stack, List<String> methods) {
        return Stream.of(stack).anyMatch(frame -> methods.contains(frame.getClassName() + "." + frame.getMethodName()));
    }

    Set<Thread> busyThreads() {
        return busy.keySet();
    }
}
