package dev.fermata.probes.internal.findings;

import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Calls on a monitor from one shared daemon thread. It slows down as the tree grows, to keep its share of a core small. */
public final class Sampler {
    private static final long SAMPLE_NANOS = TimeUnit.MILLISECONDS.toNanos(20);
    private static final long REVIEW_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

    /** It rests this many times as long as it worked. */
    private static final int REST_FACTOR = 50;

    /** One slow call, during a garbage collection or class loading, must not blind it for long. */
    private static final int MAX_SLOWDOWN_PER_CALL = 2;

    private static final ScheduledThreadPoolExecutor THREAD = newThread();

    private final long minimumRest;
    private long rest;

    // Guarded by this.
    private @Nullable Future<?> next;
    /** Null once stopped. */
    private @Nullable Runnable action;

    private Sampler(Runnable action, long minimumRest) {
        this.action = action;
        this.minimumRest = minimumRest;
        this.rest = minimumRest;
    }

    private static ScheduledThreadPoolExecutor newThread() {
        ScheduledThreadPoolExecutor executor = new ScheduledThreadPoolExecutor(1, body -> {
            Thread thread = withoutCallers(() -> new Thread(null, body, "fermata-sampler", 0, false));
            thread.setDaemon(true);
            thread.setContextClassLoader(null);
            return thread;
        });
        executor.setRemoveOnCancelPolicy(true);
        return executor;
    }

    /** Before JDK 24 a new thread keeps the class loaders of all the code on its maker's stack, which could then never be unloaded. */
    @SuppressWarnings("removal")
    private static Thread withoutCallers(java.security.PrivilegedAction<Thread> making) {
        return Runtime.version().feature() < 24 ? java.security.AccessController.doPrivileged(making) : making.run();
    }

    /** Returns what stops it. */
    public static Runnable start(Monitor monitor) {
        Sampler samples = new Sampler(monitor::sample, SAMPLE_NANOS);
        samples.scheduleNext();
        if (!monitor.reviewsByItself()) {
            return samples::stop;
        }
        Sampler reviews = new Sampler(() -> monitor.review(false), REVIEW_NANOS);
        reviews.scheduleNext();
        return () -> {
            samples.stop();
            reviews.stop();
        };
    }

    private synchronized void scheduleNext() {
        if (action != null) {
            next = THREAD.schedule(this::run, rest, TimeUnit.NANOSECONDS);
        }
    }

    private synchronized @Nullable Runnable action() {
        return action;
    }

    private void run() {
        Runnable due = action();
        if (due == null) {
            return;
        }
        long start = System.nanoTime();
        try {
            due.run();
        } catch (RuntimeException | VirtualMachineError failure) {
            Complaints.once("Sampling failed, so a finding may be missing: " + failure);
        }
        rest = Math.max(minimumRest, Math.min(rest * MAX_SLOWDOWN_PER_CALL, (System.nanoTime() - start) * REST_FACTOR));
        scheduleNext();
    }

    private synchronized void stop() {
        action = null;
        // The first in the queue stays, so that the tests which follow queue behind it and wake no thread.
        if (next != null && next != THREAD.getQueue().peek()) {
            next.cancel(false);
        }
    }
}
