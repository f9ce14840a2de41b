package dev.fermata.test.internal.kotlin;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.FiberBlockingPolicy;
import dev.fermata.internal.util.Durations;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.internal.util.UnwindError;
import dev.fermata.test.internal.scheduler.Advance;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Drives the scheduler where kotlinx would drive its own: on the test's thread, inside {@code runTest} and the calls that advance. */
final class KotlinDriver {
    /** How many steps may follow a test's end, since some coroutine may always have another. */
    static final int LAST_STEPS = 2_000;

    private static final int TURNS_OF_A_SPIN = 100_000;

    /** One call of kotlinx's runTest. */
    record RunTest(Object scope, BooleanSupplier hasEnded) {}

    private final VirtualScheduler scheduler;
    private final PendingTasks steps;
    private final Runnable onInterrupt;

    private volatile Thread thread = Thread.currentThread();

    /** The coroutine of Fermata's that has that thread. While it is suspended, another thread drives. */
    private volatile @Nullable Fiber fiber;

    private volatile @Nullable RunTest runTest;
    private volatile boolean aborted;

    // Written by the test's thread alone.
    private volatile long advances;
    private volatile Advance.@Nullable Until advancing;
    private volatile boolean inScheduler;
    private volatile boolean inTaskOfMain;

    /** When its task for Default began, in real time. Null while it is in none. */
    private volatile @Nullable Long inPoolSinceNanos;

    // Confined to that thread.
    private long instantNanos;
    private long turnsInInstant;

    KotlinDriver(VirtualScheduler scheduler, PendingTasks steps, Runnable onInterrupt) {
        this.scheduler = scheduler;
        this.steps = steps;
        this.onInterrupt = onInterrupt;
    }

    /** Makes the calling thread the test's. */
    void enter() {
        thread = Thread.currentThread();
        fiber = Fiber.current();
    }

    boolean isCallersThread() {
        return thread == Thread.currentThread();
    }

    /** Runs a task's own code, for which the test's thread is not in the scheduler. */
    @SuppressWarnings("NonAtomicVolatileUpdate") // Only the test's thread gets past the check.
    void runTask(KotlinTask task) {
        if (!isCallersThread()) {
            task.action().run();
            return;
        }
        boolean wasInScheduler = inScheduler;
        boolean wasInMain = inTaskOfMain;
        Long wasInPoolSince = inPoolSinceNanos;
        inPoolSinceNanos = task.place() == KotlinTask.Place.POOL ? System.nanoTime() : null;
        inScheduler = false;
        inTaskOfMain |= task.place() == KotlinTask.Place.MAIN;
        try {
            task.action().run();
        } finally {
            inScheduler = wasInScheduler;
            inTaskOfMain = wasInMain;
            inPoolSinceNanos = wasInPoolSince;
            advances++;
        }
        if (task.isCaptured() && advancing == Advance.Until.STOPPED) {
            keepUpWithRealTime();
        }
    }

    /** A loop that yields is always ready, and would keep the clock from the delay after which the test cancels it. */
    private void keepUpWithRealTime() {
        if (scheduler.nowNanos() != instantNanos) {
            instantNanos = scheduler.nowNanos();
            turnsInInstant = 0;
        }
        if (++turnsInInstant > TURNS_OF_A_SPIN
                && scheduler.firstTimer() instanceof KotlinStep next
                && next.hasRunOutInRealTime()) {
            scheduler.moveClockWithin(next.nanos);
        }
    }

    /** For how long the test's thread has been in one task for Default, which in production would not have kept it. */
    long nanosInPool() {
        Long since = inPoolSinceNanos;
        return since == null ? 0 : System.nanoTime() - since;
    }

    /** The test's thread, if it is in the test's own code, and nobody drives meanwhile. */
    @Nullable
    Thread threadOutsideScheduler() {
        Fiber body = fiber;
        boolean suspended = body != null && body.scope().fiber() != null && !body.isExecuting();
        return inScheduler || suspended ? null : thread;
    }

    boolean isInTaskOfMain() {
        return inTaskOfMain;
    }

    /** It grows whenever the test's thread goes into the scheduler. */
    long advances() {
        return advances;
    }

    Advance.@Nullable Until advancing() {
        return advancing;
    }

    @Nullable
    RunTest runTest() {
        return runTest;
    }

    void beginRunTest(RunTest begun) {
        runTest = begun;
    }

    /** Returns whether the test's scope has ended. */
    boolean runBody() {
        RunTest running = runTest;
        if (running == null) {
            // The legacy builders have a loop of their own.
            advance(Advance.Until.ONLY_BACKGROUND, 0);
            return true;
        }
        drive(Advance.Until.STOPPED, 0, () -> aborted || running.hasEnded.getAsBoolean());
        return running.hasEnded.getAsBoolean();
    }

    /** As in kotlinx, the test dispatchers run dry. A captured coroutine gets its turns, but no time: the tear-down may yet stop it. */
    void endRunTest() {
        runTest = null;
        long last = steps.taken() + LAST_STEPS;
        drive(
                Advance.Until.STOPPED,
                0,
                () -> (aborted || !steps.anyOnTestDispatchers()) && (!scheduler.hasReady() || steps.taken() > last));
    }

    /** Runs what is ready, within bounds, whatever has become of the test. */
    void runReady() {
        long last = steps.taken() + LAST_STEPS;
        drive(Advance.Until.NOTHING_READY, 0, () -> steps.taken() > last);
    }

    void advanceTimeBy(long millis) {
        advance(Advance.Until.TIME, scheduler.targetAfter(Durations.ofMillis(millis)));
    }

    void advance(Advance.Until until, long targetNanos) {
        drive(until, targetNanos, () -> aborted);
        if (aborted) {
            throw new UnwindError();
        }
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // Only the test's thread gets past the check.
    void drive(Advance.Until until, long targetNanos, BooleanSupplier stop) {
        if (!isCallersThread()) {
            throw new IllegalStateException(
                    "Under @CaptureDispatchers only the test's own thread may advance the clock, and this is "
                            + Thread.currentThread().getName()
                            + ". Do so in the test's body, outside any withContext.");
        }
        DisposableHandle driving = scheduler.isDriven() ? () -> {} : scheduler.startDriving();
        Advance.Until outer = advancing;
        boolean wasInScheduler = inScheduler;
        advancing = until;
        inScheduler = true;
        advances++;
        try {
            FiberBlockingPolicy.allow(
                    Unchecked.computation(() -> carryOut(new Advance(until, targetNanos, null, stop))));
        } finally {
            advancing = outer;
            inScheduler = wasInScheduler;
            driving.dispose();
        }
    }

    private void carryOut(Advance advance) throws InterruptedException {
        try {
            scheduler.carryOut(advance);
        } catch (InterruptedException e) {
            onInterrupt.run();
            throw e;
        }
    }

    /** From now on no call waits for the test's coroutines. */
    void abort() {
        aborted = true;
        scheduler.changed();
    }

    boolean isAborted() {
        return aborted;
    }
}
