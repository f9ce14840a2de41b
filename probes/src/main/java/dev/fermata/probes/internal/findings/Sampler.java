package dev.fermata.probes.internal.findings;

import dev.fermata.internal.threads.DaemonThreads;
import java.lang.ref.WeakReference;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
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

    /** Weak, since a monitor leads to its runtime's class loader. That runtime holds it, as its observer. */
    private final WeakReference<Monitor> monitor;

    private final Consumer<Monitor> action;
    private final long minimumRest;
    private long rest;

    /** Guarded by this. */
    private @Nullable Future<?> next;

    private Sampler(Monitor monitor, Consumer<Monitor> action, long minimumRest) {
        this.monitor = new WeakReference<>(monitor);
        this.action = action;
        this.minimumRest = minimumRest;
        this.rest = minimumRest;
    }

    private static ScheduledThreadPoolExecutor newThread() {
        ScheduledThreadPoolExecutor executor =
                new ScheduledThreadPoolExecutor(1, body -> DaemonThreads.createService("fermata-sampler", body));
        executor.setRemoveOnCancelPolicy(true);
        return executor;
    }

    /** Returns what stops it. It also stops when nobody else holds the monitor. */
    public static Runnable start(Monitor monitor) {
        Sampler samples = new Sampler(monitor, Monitor::sample, SAMPLE_NANOS);
        samples.scheduleNext();
        if (!monitor.reviewsByItself()) {
            return samples::stop;
        }
        Sampler reviews = new Sampler(monitor, watched -> watched.review(false), REVIEW_NANOS);
        reviews.scheduleNext();
        return () -> {
            samples.stop();
            reviews.stop();
        };
    }

    private synchronized void scheduleNext() {
        if (!monitor.refersTo(null)) {
            next = THREAD.schedule(this::run, rest, TimeUnit.NANOSECONDS);
        }
    }

    private void run() {
        Monitor due = monitor.get();
        if (due == null) {
            return;
        }
        long start = System.nanoTime();
        try {
            action.accept(due);
        } catch (RuntimeException | VirtualMachineError failure) {
            Complaints.once("Sampling failed, so a finding may be missing: " + failure);
        }
        rest = Math.max(minimumRest, Math.min(rest * MAX_SLOWDOWN_PER_CALL, (System.nanoTime() - start) * REST_FACTOR));
        scheduleNext();
    }

    private synchronized void stop() {
        monitor.clear();
        // The first in the queue stays, so that the tests which follow queue behind it and wake no thread.
        if (next != null && next != THREAD.getQueue().peek()) {
            next.cancel(false);
        }
    }
}
