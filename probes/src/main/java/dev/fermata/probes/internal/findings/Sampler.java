package dev.fermata.probes.internal.findings;

import dev.fermata.internal.threads.DaemonThreads;
import dev.fermata.probes.internal.output.ToolWarnings;
import java.lang.ref.WeakReference;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Calls on a detector from one shared daemon thread. It slows down as the tree grows, to keep its share of a core small. */
public final class Sampler<T> {
    private static final long SAMPLE_NANOS = TimeUnit.MILLISECONDS.toNanos(20);
    private static final long REVIEW_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

    /** It rests this many times as long as it worked. */
    private static final int REST_FACTOR = 100;

    /** One slow call, during a garbage collection or class loading, must not blind it for long. */
    private static final int MAX_SLOWDOWN_PER_CALL = 2;

    private static final ScheduledThreadPoolExecutor THREAD = newThread();

    /** Weak, since a detector leads to its runtime's class loader. That runtime holds it, as its observer. */
    private final WeakReference<T> detector;

    private final Consumer<T> action;
    private final long minimumRest;
    private long rest;

    /** Guarded by this. */
    private @Nullable Future<?> next;

    private Sampler(T detector, Consumer<T> action, long minimumRest) {
        this.detector = new WeakReference<>(detector);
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

    /** Samples until it is stopped, or until nobody else holds the detector. */
    public static Sampler<?> sample(FindingDetector detector) {
        Sampler<FindingDetector> samples = new Sampler<>(detector, FindingDetector::sample, SAMPLE_NANOS);
        samples.scheduleNext();
        return samples;
    }

    /** For a detector that no test reviews. */
    static void review(FindingDetector detector) {
        new Sampler<>(detector, watched -> watched.review(false), REVIEW_NANOS).scheduleNext();
    }

    static void review(StallWatch watch) {
        new Sampler<>(watch, StallWatch::review, REVIEW_NANOS).scheduleNext();
    }

    private synchronized void scheduleNext() {
        if (!detector.refersTo(null)) {
            next = THREAD.schedule(this::run, rest, TimeUnit.NANOSECONDS);
        }
    }

    private void run() {
        T due = detector.get();
        if (due == null) {
            return;
        }
        long start = System.nanoTime();
        try {
            action.accept(due);
        } catch (RuntimeException | LinkageError | VirtualMachineError failure) {
            ToolWarnings.once("Sampling failed, so a finding may be missing: " + failure);
        }
        rest = Math.max(minimumRest, Math.min(rest * MAX_SLOWDOWN_PER_CALL, (System.nanoTime() - start) * REST_FACTOR));
        scheduleNext();
    }

    public synchronized void stop() {
        detector.clear();
        // The first in the queue stays, so that the tests which follow queue behind it and wake no thread.
        if (next != null && next != THREAD.getQueue().peek()) {
            next.cancel(false);
        }
    }
}
