package dev.fermata.test.internal.run;

import static java.util.Objects.requireNonNull;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.Suspension;
import dev.fermata.internal.SystemTimerService;
import dev.fermata.internal.TimerAction;
import dev.fermata.internal.engine.ElasticPool;
import dev.fermata.internal.runblocking.RunBlockingCoroutine;
import dev.fermata.internal.util.Durations;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.test.internal.agent.KotlinTestObserver;
import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.coroutines.CoroutineUnwinder;
import dev.fermata.test.internal.coroutines.ExternalWaitSearch;
import dev.fermata.test.internal.report.Hang;
import dev.fermata.test.internal.scheduler.BackgroundMarker;
import dev.fermata.test.internal.scheduler.IdlePolicy;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Watches over one test: lets time move, notices when it hangs or overruns, and then has it unwound. */
final class Watchdog implements IdlePolicy {
    private static final long BACKGROUND_CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

    private final TestRun run;
    private volatile Duration timeout = Duration.ZERO;
    private volatile Duration idleLimit = Duration.ZERO;
    private volatile long graceNanos;
    private final AtomicBoolean interrupted = new AtomicBoolean();

    private volatile boolean manual;
    private volatile @Nullable RunBlockingCoroutine phase;

    /** Confined to the driver. */
    private long nextCycleCheck = System.nanoTime() + BACKGROUND_CHECK_NANOS;

    // Guarded by this.
    private @Nullable Hang hang;
    private @Nullable CoroutineUnwinder unwinding;
    private @Nullable DisposableHandle deadline;

    Watchdog(TestRun run) {
        this.run = run;
    }

    void setLimits(TestConfig config) {
        this.timeout = config.timeout();
        this.idleLimit = config.idleLimit();
        this.graceNanos = Durations.nanos(config.grace());
    }

    /** Each part of a test, such as a set-up method or the body, has the whole limit. */
    synchronized void phaseBegins(RunBlockingCoroutine root, boolean manualClock) {
        phase = root;
        manual = manualClock;
        deadline = SystemTimerService.SHARED.after(
                Durations.nanos(timeout), () -> ElasticPool.HELPERS.execute(() -> stop(root, overrun())));
    }

    /** Returns whether the phase was stopped, or has unwound the others. */
    synchronized boolean phaseEnded() {
        phase = null;
        requireNonNull(deadline).dispose();
        CoroutineUnwinder ended = unwinding;
        unwinding = null;
        if (ended != null && ended.stop()) {
            Thread.interrupted();
        }
        return ended != null;
    }

    /** The first one stands. */
    synchronized void noteHang(Hang seen) {
        if (hang == null) {
            hang = seen;
        }
    }

    private boolean isInKotlinx(RunBlockingCoroutine root) {
        return run.detector.source().port().describe(root).blockingCall().contains(KotlinTestObserver.DRIVING);
    }

    synchronized @Nullable Hang hang() {
        return hang;
    }

    private synchronized @Nullable CoroutineUnwinder unwinding() {
        return unwinding;
    }

    /** Unwinds what is left of a test that has not hung. Call it inside a phase, which this must not cancel. */
    void unwindLeftovers() {
        CoroutineUnwinder started;
        synchronized (this) {
            started = new CoroutineUnwinder(run.world, run.scheduler, () -> {});
            unwinding = started;
        }
        started.escalate();
    }

    /** An interrupt is how a test runner's own time limit arrives, so it gets the same report and the same unwinding. */
    void onInterrupt() {
        RunBlockingCoroutine root = phase;
        if (root != null && unwinding() == null) {
            interrupted.set(true);
            stop(root, "The test's thread was interrupted.");
        }
    }

    /** Whether an interrupt has stopped the last phase. */
    boolean takeInterrupt() {
        return interrupted.getAndSet(false);
    }

    private void stop(RunBlockingCoroutine root, @Nullable String overran) {
        Hang seen = new Hang(
                overran,
                isInKotlinx(root) ? null : run.scheduler.currentTime(),
                run.tree(),
                run.world.pendingFailures());
        CoroutineUnwinder started = new CoroutineUnwinder(
                run.world, run.scheduler, () -> System.err.println(run.report.describeLostThread(seen)));
        synchronized (this) {
            if (phase != root || unwinding != null) {
                return;
            }
            noteHang(seen);
            unwinding = started;
            run.report.ignoreLaterFindings();
        }
        started.escalate();
    }

    private String overrun() {
        String limit =
                "The test did not end within its limit of " + TimeFormat.format(timeout.toMillis()) + " of real time. ";
        RunBlockingCoroutine root = phase;
        if (root != null && isInKotlinx(root)) {
            return limit + "See below what its coroutines wait for, and launch endless ones in backgroundScope.";
        }
        for (AbstractCoroutine coroutine : run.world.coroutines(false)) {
            Fiber fiber = coroutine.fiber();
            if (fiber != null
                    && fiber.isExecuting()
                    && !(fiber.dispatcher().allowsBlocking()
                            && !run.scheduler.holds().isEmpty())
                    && staysInOneTurn(fiber)) {
                return limit + fiber.scope().label() + " does not suspend" + place(fiber)
                        + ". Let its loop call yieldNow(), or check what it blocks on.";
            }
        }
        List<VirtualScheduler.Hold> holds = run.scheduler.holds();
        if (!holds.isEmpty()) {
            VirtualScheduler.Hold hold = holds.get(0);
            return limit + hold.worker.label() + " is holding the clock with " + hold.work + place(hold.worker.fiber())
                    + ". Virtual time waits for real work, so no timeout fires until that ends.";
        }
        return limit
                + "Its coroutines keep running. Launch endless loops in test.backgroundScope(), or raise the limit with -Dfermata.timeout.";
    }

    private static boolean staysInOneTurn(Fiber fiber) {
        int turn = fiber.suspensions();
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50));
        return fiber.isRunning() && fiber.suspensions() == turn;
    }

    private static String place(@Nullable Fiber fiber) {
        Thread thread = fiber == null ? null : fiber.thread();
        String line = thread == null ? null : Frames.userLine(Frames.format(thread.getStackTrace()));
        return line == null ? "" : " at " + line;
    }

    @Override
    public boolean isAutomatic() {
        return !manual || unwinding() != null;
    }

    @Override
    public long graceNanos(TimerAction alarm) {
        if (BackgroundMarker.includes(alarm.owner())) {
            checkForCycleBehindBackgroundWork();
        }
        return alarm.isTimeout()
                        && graceNanos > 0
                        && unwinding() == null
                        && ExternalWaitSearch.existUnder(alarm.owner())
                ? graceNanos
                : 0;
    }

    /** An endless background timer keeps the scheduler from ever standing still. */
    private void checkForCycleBehindBackgroundWork() {
        RunBlockingCoroutine root = phase;
        if (root != null && System.nanoTime() - nextCycleCheck > 0) {
            if (!run.scheduler.hasForegroundWork() && unwinding() == null && run.detector.reportCycles()) {
                stop(root, null);
            }
            nextCycleCheck = System.nanoTime() + BACKGROUND_CHECK_NANOS;
        }
    }

    @Override
    public long onStandstill(long idleNanos, long nextTimerNanos) {
        RunBlockingCoroutine root = phase;
        CoroutineUnwinder underWay = unwinding();
        long patience = Durations.nanos(idleLimit) - idleNanos;
        if (underWay != null) {
            underWay.escalate();
        } else if (root == null) {
            // A runBlocking in a constructor is driving, and the test has not begun.
            return Durations.FOREVER;
        } else if (nextTimerNanos >= 0) {
            if (patience <= 0 || !ExternalWaitSearch.existUnder(root)) {
                refuseToMoveClock(root, nextTimerNanos);
            }
        } else if (patience <= 0) {
            run.detector.reportHang(root, idleLimit);
            stop(root, null);
        } else if (run.detector.reportCycles()) {
            stop(root, null);
        }
        return Math.max(patience, 1);
    }

    private void refuseToMoveClock(RunBlockingCoroutine root, long nextTimerNanos) {
        Fiber fiber = root.fiber();
        Suspension<?> waiter = fiber == null ? null : fiber.waiter();
        if (waiter != null) {
            waiter.cancel(
                    new AssertionError("The test waits for " + waiter.subject().describe() + place(fiber)
                            + ", which is not due: the manual clock is at " + Durations.format(run.scheduler.nowNanos())
                            + ", and the next timer at " + Durations.format(nextTimerNanos)
                            + ". Call advanceTimeBy(...) and runCurrent(), or advanceUntilIdle(), first."));
        }
    }
}
