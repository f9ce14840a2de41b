package dev.fermata.test.internal.run;

import static java.util.Objects.requireNonNull;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.Suspension;
import dev.fermata.internal.SystemTimerService;
import dev.fermata.internal.TimerAction;
import dev.fermata.internal.engine.ElasticPool;
import dev.fermata.internal.runblocking.RunBlockingCoroutine;
import dev.fermata.internal.util.Durations;
import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.subjects.Subject;
import dev.fermata.test.internal.agent.KotlinTestObserver;
import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.coroutines.CoroutineUnwinder;
import dev.fermata.test.internal.coroutines.ExternalWaitSearch;
import dev.fermata.test.internal.kotlin.CapturedScheduler;
import dev.fermata.test.internal.report.Hang;
import dev.fermata.test.internal.scheduler.BackgroundMarker;
import dev.fermata.test.internal.scheduler.CoroutineSteps;
import dev.fermata.test.internal.scheduler.Hold;
import dev.fermata.test.internal.scheduler.IdlePolicy;
import dev.fermata.test.internal.scheduler.Step;
import dev.fermata.test.internal.threads.RunThreads;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Watches over one test: lets time move, notices when it hangs or overruns, and then has it unwound. */
final class Watchdog implements IdlePolicy {
    private static final long BACKGROUND_CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

    private static final long UNWINDING_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final TestRun run;
    private final CycleWatch cycles;
    private volatile Duration timeout = Duration.ZERO;
    private volatile Duration idleLimit = Duration.ZERO;
    private volatile long graceNanos;
    private final AtomicBoolean interrupted = new AtomicBoolean();

    private volatile boolean manual;
    /** One part of the test. It has no root if it is plain code on its thread. */
    private static final class Phase {
        final @Nullable RunBlockingCoroutine root;

        Phase(@Nullable RunBlockingCoroutine root) {
            this.root = root;
        }
    }

    private volatile @Nullable Phase phase;

    /** Confined to the driver. */
    private long nextCycleCheck = System.nanoTime() + BACKGROUND_CHECK_NANOS;

    /** How far into the present standstill a Kotlin coroutine was last seen to go on outside the scheduler. Confined to the driver. */
    private long idleWithWorkOutsideNanos;

    // Guarded by this.
    private @Nullable Hang hang;
    private @Nullable CoroutineUnwinder unwinding;
    private @Nullable DisposableHandle deadline;

    Watchdog(TestRun run) {
        this.run = run;
        this.cycles = new CycleWatch(run);
    }

    void setLimits(TestConfig config) {
        this.timeout = config.timeout();
        this.idleLimit = config.idleLimit();
        this.graceNanos = Durations.nanos(config.grace());
    }

    /** Each part of a test, such as a set-up method or the body, has the whole limit. */
    synchronized void phaseBegins(@Nullable RunBlockingCoroutine root, boolean manualClock) {
        Phase begun = new Phase(root);
        phase = begun;
        manual = manualClock;
        deadline = SystemTimerService.SHARED.after(
                Durations.nanos(timeout), () -> ElasticPool.HELPERS.execute(() -> stop(begun, overrun(begun))));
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

    private boolean isInKotlinx(Phase running) {
        return running.root != null
                && run.detector
                        .source()
                        .port()
                        .describe(running.root)
                        .blockingCall()
                        .contains(KotlinTestObserver.DRIVING);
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
        Phase running = phase;
        if (running != null && unwinding() == null) {
            interrupted.set(true);
            stop(running, "The test's thread was interrupted.");
        }
    }

    void onDriverFailure(Throwable failure) {
        run.report.causedBy(failure);
        Phase running = phase;
        String reason = "Fermata's scheduler has failed with " + failure;
        if (running != null) {
            stop(running, reason);
        } else {
            noteHang(new Hang(reason, run.scheduler.currentTime(), List.of(), List.of()));
            requireNonNull(run.threads()).abort(() -> {});
        }
    }

    void afterSample(List<Subject> executing) {
        Phase running = phase;
        if (running == null || unwinding() != null) {
            return;
        }
        if (!executing.isEmpty() && run.threads() == null && run.kotlin.captured() == null) {
            run.realWaits.onSample(executing);
        }
        if (run.scheduler.explores() && run.scheduler.chooser().schedule.seemsEndless()) {
            ElasticPool.HELPERS.execute(
                    () -> stop(
                            running,
                            "The test does not end: it has taken a hundred times the turns of the default order, and still polls or spins."));
        } else if (run.kotlin.advancesPastItsLimit()) {
            ElasticPool.HELPERS.execute(() -> stop(
                    running, "The test did not end within the limit of its runTest. " + OverrunCause.inKotlinx(run)));
        } else if (cycles.findsStandingCycle(executing)) {
            ElasticPool.HELPERS.execute(() -> stopIfDeadlocked(running));
        }
    }

    private boolean stopIfDeadlocked(Phase running) {
        boolean deadlocked = phase == running && unwinding() == null && cycles.reportCycles();
        if (deadlocked) {
            stop(running, null);
        }
        return deadlocked;
    }

    /** A cycle that the test has not waited for, or has given up on, is still there at its end. */
    void lookForCyclesAtTheEnd() {
        if (hang() == null && cycles.reportCycles()) {
            noteHang(new Hang(null, run.scheduler.currentTime(), run.tree(), List.of()));
        }
    }

    /** Whether an interrupt has stopped the last phase. */
    boolean takeInterrupt() {
        return interrupted.getAndSet(false);
    }

    private void stop(Phase running, @Nullable String overran) {
        RunThreads threads = run.threads();
        Hang seen = new Hang(
                overran,
                isInKotlinx(running) && run.kotlin.captured() == null ? null : run.scheduler.currentTime(),
                run.tree(),
                run.world.pendingFailures());
        List<Fiber> stalled = new WaitGraph(run, false).stalledHolders();
        Runnable onLost = () -> System.err.println(run.report.describeLostThread(seen));
        CoroutineUnwinder started = new CoroutineUnwinder(run.world, run.scheduler, onLost);
        synchronized (this) {
            if (phase != running || unwinding != null) {
                return;
            }
            noteHang(seen);
            unwinding = started;
            run.closeFindings(seen.tree());
        }
        Optional.ofNullable(run.kotlin.captured()).ifPresent(CapturedScheduler::abort);
        if (overran != null
                && stalled.isEmpty()
                && threads == null
                && run.kotlin.captured() == null
                && running.root != null) {
            started.beginBeside(running.root);
        } else {
            started.escalate();
        }
        if (threads != null) {
            threads.abort(running.root == null ? onLost : () -> {});
        } else {
            // Unwinding one lets go of its lock, and so frees the driver.
            stalled.forEach(Fiber::abandon);
            stalled.forEach(run.scheduler::sendToRealThread);
        }
    }

    private String overrun(Phase running) {
        String limit =
                "The test did not end within its limit of " + TimeFormat.format(timeout.toMillis()) + " of real time. ";
        return limit + (isInKotlinx(running) ? OverrunCause.inKotlinx(run) : OverrunCause.of(run));
    }

    @Override
    public boolean isAutomatic() {
        return !manual || unwinding() != null;
    }

    @Override
    public long graceNanos(Step.Timer timer, long waitedNanos) {
        long left = graceLeft(timer, waitedNanos);
        if (left == 0 && waitedNanos > 0 && timer.isTimeout()) {
            run.realWaits.onGraceSpent(waitedNanos);
        }
        return left;
    }

    private long graceLeft(Step.Timer timer, long waitedNanos) {
        CapturedScheduler captured = run.kotlin.captured();
        if (timer instanceof CoroutineSteps.Alarm own) {
            TimerAction alarm = own.alarm;
            if (BackgroundMarker.includes(alarm.owner())) {
                checkForCycleBehindTimers(() -> !run.scheduler.hasForegroundWork() && run.detector.reportCycles());
            }
            return waitedNanos == 0 && givesGrace() && alarm.isTimeout() && ExternalWaitSearch.existUnder(alarm.owner())
                    ? graceNanos
                    : 0;
        }
        if (captured == null) {
            return 0;
        }
        checkForCycleBehindTimers(captured::reportCyclesBehindTimers);
        return givesGrace() ? captured.graceNanos(timer, waitedNanos) : 0;
    }

    private boolean givesGrace() {
        return graceNanos > 0 && unwinding() == null;
    }

    /** An endless background timer keeps the scheduler from ever standing still. */
    private void checkForCycleBehindTimers(BooleanSupplier reportsCycles) {
        Phase running = phase;
        if (running != null && System.nanoTime() - nextCycleCheck > 0) {
            if (unwinding() == null && reportsCycles.getAsBoolean()) {
                stop(running, null);
            }
            nextCycleCheck = System.nanoTime() + BACKGROUND_CHECK_NANOS;
        }
    }

    @Override
    public Set<Hold> waitingForClock(List<Hold> holds) {
        // Most wait for the outside, and the graph may have many thousands of entries.
        if (holds.stream().map(Hold::thread).noneMatch(BlockedCoroutines::mayWantLock)) {
            return Set.of();
        }
        Set<Thread> behindDelays = new WaitGraph(run, false).blockedBehindDelays();
        return holds.stream()
                .filter(hold -> hold.isTurn() && behindDelays.contains(hold.thread()))
                .collect(Collectors.toSet());
    }

    /** A timeout that a deadlock has caused would hide it. */
    @Override
    public void beforeRinging(Step.Timer timer) {
        Phase running = phase;
        if (running != null && requireNonNull(run.threads()).isTimeoutOfCaller(timer)) {
            stopIfDeadlocked(running);
        }
    }

    @Override
    public long onStandstill(long idleNanos, long nextTimerNanos) {
        Phase running = phase;
        RunThreads threads = run.threads();
        CoroutineUnwinder underWay = unwinding();
        boolean onlyGrace = threads != null && run.config().bodyIsThread() && !threads.waitsForSockets();
        long patience = (onlyGrace ? graceNanos : Durations.nanos(idleLimit)) - idleNanos;
        if (underWay != null) {
            // Threads unwind beside the scheduler, so there a standstill does not show that they are stuck.
            if (threads == null || idleNanos >= UNWINDING_NANOS) {
                underWay.escalate();
            }
            return threads == null ? Math.max(patience, 1) : UNWINDING_NANOS;
        }
        if (running == null) {
            // A runBlocking in a constructor is driving, or the run is between two phases.
            return threads == null ? Durations.FOREVER : BACKGROUND_CHECK_NANOS;
        }
        CapturedScheduler captured = run.kotlin.captured();
        if (captured != null && captured.isDriving()) {
            return onStandstillInKotlinx(running, captured, idleNanos);
        }
        RunBlockingCoroutine root = running.root;
        if (nextTimerNanos >= 0) {
            if (patience <= 0 || root == null || !ExternalWaitSearch.existUnder(root)) {
                refuseToMoveClock(running, nextTimerNanos);
            }
        } else if (patience <= 0) {
            if ((threads == null || !(cycles.reportCycles() || cycles.reportStandstill())) && root != null) {
                run.detector.reportHang(root, idleLimit);
            }
            boolean explained = root != null
                    || run.report.findings().stream().anyMatch(finding -> finding.kind() == FindingKind.DEADLOCK);
            stop(running, explained ? null : "All threads of the run wait, and no timer is set.");
        } else if (threads != null ? cycles.reportCycles() : run.detector.reportCycles()) {
            stop(running, null);
        }
        return Math.max(patience, 1);
    }

    private long onStandstillInKotlinx(Phase running, CapturedScheduler captured, long idleNanos) {
        if (idleNanos < idleWithWorkOutsideNanos || captured.hasWorkOutside()) {
            idleWithWorkOutsideNanos = idleNanos;
        }
        if (captured.reportCycles()) {
            stop(running, null);
        } else if (idleNanos - idleWithWorkOutsideNanos > Durations.nanos(idleLimit)) {
            captured.reportHang(idleLimit);
            stop(running, null);
        }
        return UNWINDING_NANOS;
    }

    private void refuseToMoveClock(Phase running, long nextTimerNanos) {
        Fiber fiber = running.root == null ? null : running.root.fiber();
        Suspension<?> waiter = fiber == null ? null : fiber.waiter();
        String notDue = ", which is not due: the manual clock is at " + Durations.format(run.scheduler.nowNanos())
                + ", and the next timer at " + Durations.format(nextTimerNanos)
                + ". Call advanceTimeBy(...) and runCurrent(), or advanceUntilIdle(), first.";
        if (waiter != null) {
            waiter.cancel(new AssertionError(
                    "The test waits for " + waiter.subject().describe() + OverrunCause.place(fiber) + notDue));
        } else if (run.threads() != null) {
            stop(running, "The test's thread waits for something" + OverrunCause.place(fiber) + notDue);
        }
    }
}
