package dev.fermata.internal;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.engine.ElasticPool;
import dev.fermata.internal.threads.DaemonThreads;
import dev.fermata.internal.util.Durations;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/** Timers on the system's clock, served by one daemon thread. */
public final class SystemTimerService implements TimerService {
    public static final SystemTimerService SHARED = new SystemTimerService("fermata-timer");

    /** Unconfined coroutines run on their timer's thread. They get one apart, so that they cannot hold up the rest. */
    public static final SystemTimerService FOR_UNCONFINED = new SystemTimerService("fermata-unconfined-timer");

    private static final long PACE_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final ScheduledThreadPoolExecutor executor;

    /** Set from just before the pacing timer is queued until it rings. */
    private final AtomicBoolean paced = new AtomicBoolean();

    private SystemTimerService(String name) {
        executor = new ScheduledThreadPoolExecutor(1, body -> DaemonThreads.createService(name, body));
        executor.setRemoveOnCancelPolicy(true);
        // An idle thread would keep this copy of the runtime, and the application that brought it, in memory.
        executor.setKeepAliveTime(ElasticPool.KEEP_ALIVE_NANOS, TimeUnit.NANOSECONDS);
        executor.allowCoreThreadTimeOut(true);
    }

    @Override
    public DisposableHandle schedule(long nanos, TimerAction alarm) {
        return after(nanos, alarm::ring);
    }

    /** The action must be quick and must not throw. */
    public DisposableHandle after(long nanos, Runnable action) {
        if (nanos == Durations.FOREVER) {
            return () -> {};
        }
        if (nanos >= PACE_NANOS) {
            pace();
        }
        Future<?> timer = executor.schedule(action, nanos, TimeUnit.NANOSECONDS);
        return () -> timer.cancel(false);
    }

    /**
     * The executor wakes its thread for each timer that becomes the first. Behind an idle one, the long timeouts that are set and
     * cancelled all the time wake nobody.
     */
    private void pace() {
        if (!paced.get() && paced.compareAndSet(false, true)) {
            var unused = executor.schedule(() -> paced.set(false), PACE_NANOS, TimeUnit.NANOSECONDS);
        }
    }

    int pendingCount() {
        return executor.getQueue().size();
    }
}
