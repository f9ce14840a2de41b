package dev.fermata.test.internal.kotlin;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.SystemTimerService;
import dev.fermata.internal.engine.ElasticPool;
import dev.fermata.internal.util.Durations;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.scheduler.Hold;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs captured tasks while the test's thread is blocked outside the scheduler, as in a {@code runBlocking}, at a latch or in a mock's
 * timed verification. In production other threads would. That thread waits in real time, so the clock then keeps the same pace.
 */
final class StandbyDriver {
    private static final long LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(10);
    private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

    /** These wait only on their first use in a JVM, and the order must not depend on which test that is. */
    private static final List<String> FIRST_USE = List.of("java.lang.Process", "net.bytebuddy.", "sun.tools.attach.");

    private static final List<String> SOCKETS = List.of(
            "sun.nio.ch.Net", "sun.nio.ch.Socket", "sun.nio.ch.EPoll", "sun.nio.ch.KQueue", "sun.nio.ch.WEPoll");
    private static final long SOCKET_PATIENCE_NANOS = TimeUnit.MILLISECONDS.toNanos(400);

    private final VirtualScheduler scheduler;
    private final PendingTasks steps;
    private final KotlinDriver driver;
    private final Supplier<TestConfig> config;

    /** Confined to the spell of driving. */
    private long lastSeenOffSocketNanos;

    private volatile boolean stopped;
    private volatile DisposableHandle nextLook = () -> {};

    StandbyDriver(VirtualScheduler scheduler, PendingTasks steps, KotlinDriver driver, Supplier<TestConfig> config) {
        this.config = config;
        this.scheduler = scheduler;
        this.steps = steps;
        this.driver = driver;
    }

    /** One look or one spell of driving follows another, so no two overlap. */
    void lookLater() {
        if (!stopped) {
            nextLook = SystemTimerService.SHARED.after(LOOK_NANOS, () -> {
                if (hasWork() && driver.threadOutsideScheduler() != null) {
                    ElasticPool.HELPERS.execute(this::standIn);
                } else {
                    lookLater();
                }
            });
        }
    }

    private boolean hasWork() {
        return steps.anyCaptured() || isLostToPool();
    }

    /** A loop on Default may be waiting for the test's own code to cancel it. Then that must run here too. */
    private boolean isLostToPool() {
        return driver.nanosInPool() > Durations.nanos(config.get().idleLimit());
    }

    void stop() {
        stopped = true;
        nextLook.dispose();
    }

    /** A thread in a socket call shows as running. Most such calls need no coroutine, and must not change the order by taking a moment. */
    private boolean isBlocked() {
        long advances = driver.advances();
        Thread thread = stopped ? null : driver.threadOutsideScheduler();
        StackTraceElement[] stack = thread == null ? new StackTraceElement[0] : thread.getStackTrace();
        if (thread == null
                || stack.length == 0
                || !stack[0].isNativeMethod()
                || !Frames.startsWithAny(stack[0].getClassName(), SOCKETS)) {
            lastSeenOffSocketNanos = System.nanoTime();
        }
        return thread != null
                && (isLostToPool()
                        || thread.getState() == Thread.State.WAITING
                        || thread.getState() == Thread.State.TIMED_WAITING
                        || System.nanoTime() - lastSeenOffSocketNanos > SOCKET_PATIENCE_NANOS)
                && Stream.of(stack)
                        .noneMatch(frame -> frame.getMethodName().equals("<clinit>")
                                || Frames.startsWithAny(frame.getClassName(), FIRST_USE))
                // Otherwise the state may be that of the scheduler's own wait.
                && driver.threadOutsideScheduler() != null
                && driver.advances() == advances;
    }

    /** It goes on until the test's thread drives again, since one that polls is blocked only part of the time. */
    private void standIn() {
        try {
            long advances = driver.advances();
            long dueNanos = 0;
            lastSeenOffSocketNanos = System.nanoTime();
            for (long last = System.nanoTime(); !stopped && hasWork() && driver.advances() == advances; ) {
                boolean blocked = isBlocked();
                long now = System.nanoTime();
                dueNanos += blocked ? now - last : 0;
                last = now;
                if (!blocked) {
                    LockSupport.parkNanos(LOOK_NANOS);
                } else if (!runNext()) {
                    boolean isEarly = scheduler.firstTimer() instanceof KotlinStep next && !next.hasRunOutInRealTime();
                    long moved = isEarly ? 0 : scheduler.moveClockWithin(dueNanos);
                    dueNanos -= moved;
                    LockSupport.parkNanos(moved == 0 ? POLL_NANOS : 0);
                }
            }
        } finally {
            lookLater();
        }
    }

    private boolean runNext() {
        // The test's thread may come back meanwhile, and must not find the scheduler idle.
        Hold hold = new Running();
        scheduler.hold(hold);
        try {
            boolean takesAll = isLostToPool();
            return scheduler.runReady(step -> step instanceof KotlinStep own
                    && (own.task.isCaptured() || takesAll)
                    && (own.task.place() != KotlinTask.Place.MAIN || !driver.isInTaskOfMain()));
        } finally {
            scheduler.release(hold);
        }
    }

    private static final class Running extends Hold {
        private final Thread thread = Thread.currentThread();

        @Override
        public String work() {
            return "work that began while the test's thread was blocked";
        }

        @Override
        public String worker() {
            return "A coroutine";
        }

        @Override
        public @Nullable Thread thread() {
            return thread;
        }

        @Override
        public boolean isTurn() {
            return false;
        }

        @Override
        protected boolean isBackground() {
            return false;
        }
    }
}
