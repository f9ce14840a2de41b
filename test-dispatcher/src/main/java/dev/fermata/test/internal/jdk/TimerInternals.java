package dev.fermata.test.internal.jdk;

import dev.fermata.internal.util.Unchecked;
import dev.fermata.probes.internal.jvm.JdkMembers;
import java.util.Timer;
import java.util.TimerTask;
import org.jspecify.annotations.Nullable;

/** The queue and the thread of a {@link Timer}. Hold the queue's monitor to change either. */
public final class TimerInternals {
    private static final String THREAD_CLASS = "java.util.TimerThread";

    private TimerInternals() {}

    public static boolean isTimerThread(Thread thread) {
        return thread.getClass().getName().equals(THREAD_CLASS);
    }

    public static Object queueOf(Timer timer) {
        return JdkMembers.get(timer, "queue");
    }

    public static Thread threadOf(Timer timer) {
        return JdkMembers.get(timer, "thread");
    }

    /** The greatest value if it has none. It takes no lock. */
    public static long millisToFirstTask(Thread timerThread) {
        TimerTask first = JdkMembers.<@Nullable TimerTask[]>get(JdkMembers.get(timerThread, "queue"), "queue")[1];
        return first == null
                ? Long.MAX_VALUE
                : JdkMembers.<Long>get(first, "nextExecutionTime") - System.currentTimeMillis();
    }

    /** Makes all tasks due so much later, which keeps their order. */
    public static void shift(Object queue, long millis) {
        for (TimerTask task : JdkMembers.<@Nullable TimerTask[]>get(queue, "queue")) {
            if (task != null) {
                JdkMembers.set(task, "nextExecutionTime", JdkMembers.<Long>get(task, "nextExecutionTime") + millis);
            }
        }
    }

    /** Gives the queue to a new thread, which is returned unstarted. The old one ends when it next wakes, as after a cancel. */
    public static Thread replaceThread(Timer timer) {
        Thread old = threadOf(timer);
        Object queue = queueOf(timer);
        Thread fresh =
                (Thread) Unchecked.call(() -> JdkMembers.open(old.getClass().getDeclaredConstructor(queue.getClass()))
                        .newInstance(queue));
        fresh.setName(old.getName());
        fresh.setDaemon(old.isDaemon());
        fresh.setContextClassLoader(old.getContextClassLoader());
        JdkMembers.set(timer, "thread", fresh);
        JdkMembers.set(
                old,
                "queue",
                Unchecked.call(() -> JdkMembers.open(queue.getClass().getDeclaredConstructor())
                        .newInstance()));
        JdkMembers.set(old, "newTasksMayBeScheduled", false);
        return fresh;
    }

    public static boolean isCancelled(Timer timer) {
        return !JdkMembers.<Boolean>get(threadOf(timer), "newTasksMayBeScheduled");
    }
}
