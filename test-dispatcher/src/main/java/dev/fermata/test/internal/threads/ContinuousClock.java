package dev.fermata.test.internal.threads;

import dev.fermata.test.internal.scheduler.VirtualScheduler;
import org.jspecify.annotations.Nullable;

/** A {@code nanoTime} that follows a run's clock for a while, and real time before and after, with no jump at either change. */
final class ContinuousClock {
    private record Base(@Nullable VirtualScheduler scheduler, long offsetNanos) {
        long now() {
            return offsetNanos + (scheduler == null ? System.nanoTime() : scheduler.nowNanos());
        }
    }

    private volatile Base base = new Base(null, 0);

    long now() {
        return base.now();
    }

    /** Null for real time. One thread at a time may call this or {@link #skip}. */
    void follow(@Nullable VirtualScheduler scheduler) {
        base = new Base(scheduler, now() - new Base(scheduler, 0).now());
    }

    void skip(long nanos) {
        base = new Base(base.scheduler, base.offsetNanos + nanos);
    }
}
