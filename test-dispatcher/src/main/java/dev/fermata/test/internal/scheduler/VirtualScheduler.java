package dev.fermata.test.internal.scheduler;

import static java.util.Objects.requireNonNull;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.PoolDispatcher;
import dev.fermata.internal.Suspension;
import dev.fermata.internal.TimerAction;
import dev.fermata.internal.TimerService;
import dev.fermata.internal.WaitDescription;
import dev.fermata.internal.util.Durations;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.test.TestScheduler;
import dev.fermata.test.internal.explore.Schedule;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The one queue and clock of a test. Any thread may add to it. One thread at a time drives it, by calling {@link #next}.
 *
 * <p>When nothing is ready its {@link ClockMover} takes over. The methods that advance it do not run tasks from inside a coroutine: they suspend the caller, and
 * {@code next} resumes it when its condition holds.
 */
public final class VirtualScheduler implements TestScheduler, TimerService {
    private static final WaitDescription ADVANCE = WaitDescription.of("SCHEDULER", "the test's scheduler to advance");

    private final @Nullable IdlePolicy idlePolicy;
    private final ClockMover clock;
    private volatile @Nullable StepChooser chooser;

    /** Null if only coroutines are among the actors. Set before anybody drives. */
    private volatile @Nullable ThreadSource threads;

    /** Set while some thread has the duty to drive. */
    private final AtomicBoolean driven = new AtomicBoolean();

    // All guarded by this.
    private final RunQueue runQueue = new RunQueue();
    private final Set<Hold> holds = new LinkedHashSet<>();
    private final ArrayDeque<Advance> advances = new ArrayDeque<>();
    private @Nullable Fiber preempted;
    private boolean closed;

    /** Counts changes, so that a driver who has looked and then waits misses none. */
    private long version;

    private int waitingThreads;

    public VirtualScheduler() {
        this(null);
    }

    public VirtualScheduler(@Nullable IdlePolicy idlePolicy) {
        this.idlePolicy = idlePolicy;
        clock = new ClockMover(this, runQueue, holds, advances, idlePolicy);
    }

    /** From now on the schedule picks among the steps that are ready. */
    public void follow(@Nullable Schedule newSchedule) {
        chooser = newSchedule == null ? null : new StepChooser(newSchedule, runQueue);
    }

    public void include(ThreadSource source) {
        threads = source;
    }

    public boolean includesThreads() {
        return threads != null;
    }

    public boolean explores() {
        return chooser != null;
    }

    public static VirtualScheduler of(TestScheduler scheduler) {
        if (requireNonNull(scheduler, "scheduler") instanceof VirtualScheduler ours) {
            return ours;
        }
        throw new IllegalArgumentException("Use test.scheduler() or TestScheduler.create(), not a "
                + scheduler.getClass().getName());
    }

    public void enqueue(CoroutineSteps.Turn turn) {
        ThreadSource source = threads;
        if (source != null && explores()) {
            source.onHandOver(turn.task);
        }
        synchronized (this) {
            if (!closed) {
                meet(turn);
                if (turn.task == preempted) {
                    preempted = null;
                    runQueue.addFirst(turn);
                } else {
                    runQueue.addLast(turn);
                }
                changed();
                return;
            }
        }
        // A coroutine that could not be stopped in time still gets to unwind.
        PoolDispatcher.IO.dispatch(turn.task);
    }

    public synchronized void enqueue(Step step) {
        meet(step);
        if (step.isPaused()) {
            runQueue.addFirst(step);
        } else {
            runQueue.addLast(step);
        }
        changed();
    }

    private void meet(Step step) {
        StepChooser exploring = chooser;
        if (exploring != null) {
            exploring.schedule.meet(step.actor());
        }
    }

    /** For the actor that has the turn, which must hold this lock to use it. Only for a run that explores. */
    public StepChooser chooser() {
        return requireNonNull(chooser);
    }

    /** Lets a queued coroutine run although the driver is stuck. */
    public void sendToRealThread(Fiber fiber) {
        List<CoroutineSteps.Turn> turns;
        synchronized (this) {
            turns = runQueue.removeTurns(turn -> turn.task.fiber() == fiber);
        }
        turns.forEach(turn -> PoolDispatcher.IO.dispatch(turn.task));
    }

    @Override
    public DisposableHandle schedule(long nanos, TimerAction alarm) {
        return schedule(nanos, new CoroutineSteps.Alarm(alarm));
    }

    public synchronized DisposableHandle schedule(long nanos, Step.Timer timer) {
        meet(timer);
        runQueue.addTimer(nanos, timer);
        changed();
        return () -> dispose(timer);
    }

    public synchronized Step.@Nullable Timer firstTimer() {
        return runQueue.firstTimer();
    }

    /** How long the clock could move before a timer is due. */
    public synchronized long nanosToNextTimer() {
        Step.Timer first = runQueue.firstTimer();
        return first == null ? Durations.FOREVER : first.dueNanos - runQueue.nowNanos();
    }

    public synchronized boolean hasReady() {
        return runQueue.hasReady();
    }

    private synchronized void dispose(Step.Timer timer) {
        runQueue.removeTimer(timer);
        changed();
    }

    public synchronized void hold(Hold hold) {
        holds.add(hold);
    }

    public synchronized void release(Hold hold) {
        holds.remove(hold);
        changed();
    }

    public synchronized List<Hold> holds() {
        return List.copyOf(holds);
    }

    /** Waits at most so long. Returns whether the hold has been released. */
    public synchronized boolean awaitRelease(Hold hold, long nanos) throws InterruptedException {
        if (holds.contains(hold)) {
            awaitChange(version, nanos);
        }
        return !holds.contains(hold);
    }

    /** Lets a schedule put another coroutine before this running one. Returns false if none is ready. */
    public synchronized boolean markPreempted(@Nullable Fiber fiber) {
        preempted = runQueue.hasReady() ? fiber : null;
        return preempted != null;
    }

    synchronized boolean hasReady(AbstractDispatcher dispatcher) {
        return runQueue.hasReady(dispatcher);
    }

    public synchronized boolean hasForegroundWork() {
        return runQueue.hasForeground() || holds.stream().anyMatch(hold -> !hold.isBackground());
    }

    /** Waits for the next task to run. */
    public Runnable next() throws InterruptedException {
        while (true) {
            Runnable task = poll();
            if (task != null) {
                return task;
            }
            clock.passTime();
        }
    }

    private @Nullable Runnable poll() {
        while (true) {
            boolean busy = admitThreads();
            Advance met;
            Step step = null;
            synchronized (this) {
                met = advances.isEmpty() || !isMet(advances.getLast(), busy) ? null : advances.removeLast();
                if (met == null) {
                    StepChooser exploring = chooser;
                    step = exploring == null ? runQueue.pollReady() : exploring.poll();
                }
            }
            Runnable task;
            if (met != null) {
                task = met.waiter() == null ? met : CoroutineSteps.resume(met.waiter());
            } else if (step != null) {
                task = step.take();
            } else {
                return null;
            }
            if (task != null) {
                return task;
            }
        }
    }

    /** Queues what can run at this instant, in a fixed order. Returns whether the instant lasts although nothing can. */
    boolean admitThreads() {
        ThreadSource source = threads;
        if (source == null) {
            return false;
        }
        source.admitWoken();
        if (!hasReady()) {
            source.admitUnblocked();
        }
        synchronized (this) {
            if (!runQueue.hasReady()) {
                runQueue.ringNextDue();
            }
            if (runQueue.hasReady()) {
                return false;
            }
        }
        source.admitIdleWaiter();
        return source.isBusy();
    }

    boolean isMet(Advance advance, boolean busy) {
        return advance.stop().getAsBoolean()
                || switch (advance.until()) {
                    case STOPPED -> false;
                    case NOTHING_READY -> !busy && !runQueue.hasReady();
                    case TIME -> runQueue.nowNanos() >= advance.targetNanos();
                    case ONLY_BACKGROUND -> !busy && !hasForegroundWork();
                };
    }

    /** Returns whether anything has changed since that version. */
    synchronized boolean awaitChange(long seen, long nanos) throws InterruptedException {
        if (version == seen && nanos > 0) {
            long start = System.nanoTime();
            waitingThreads++;
            try {
                for (long left = nanos; version == seen && left > 0; left = nanos - (System.nanoTime() - start)) {
                    TimeUnit.NANOSECONDS.timedWait(this, left);
                }
            } finally {
                waitingThreads--;
            }
        }
        return version != seen;
    }

    synchronized long version() {
        return version;
    }

    public @Nullable ThreadSource threads() {
        return threads;
    }

    /** Makes a waiting driver look again. */
    public synchronized void changed() {
        version++;
        if (waitingThreads > 0) {
            notifyAll();
        }
    }

    @Override
    public void runCurrent() {
        advance(Advance.Until.NOTHING_READY, 0);
    }

    @Override
    public void advanceTimeBy(Duration time) {
        if (time.isNegative()) {
            throw new IllegalArgumentException("Time cannot go back, but was to advance by " + time);
        }
        advance(Advance.Until.TIME, targetAfter(Durations.nanos(time)));
    }

    /** Where an advance by so much ends. That is never the time of the timers that cannot ring. */
    public long targetAfter(long nanos) {
        return Math.min(Durations.plus(nowNanos(), nanos), Durations.FOREVER - 1);
    }

    @Override
    public void advanceUntilIdle() {
        advance(Advance.Until.ONLY_BACKGROUND, 0);
    }

    private void advance(Advance.Until until, long targetNanos) {
        Fiber fiber = Fiber.current();
        if (fiber != null
                && until != Advance.Until.NOTHING_READY
                && fiber.scope().element(TimerService.Choice.KEY) != null) {
            throw new IllegalStateException(
                    "The virtual clock stands still inside realTime. Advance it after that block.");
        }
        Suspension<Boolean> waiter =
                fiber != null && fiber.dispatcher().timers() == this ? new Suspension<>(fiber, ADVANCE) : null;
        DisposableHandle driving = waiter == null ? startDriving() : () -> {};
        try {
            carryOut(new Advance(until, targetNanos, waiter, () -> false));
        } catch (InterruptedException e) {
            throw Unchecked.rethrow(e);
        } finally {
            driving.dispose();
        }
    }

    /** Without a waiter it runs the tasks on the calling thread, which must have the duty to drive. */
    public void carryOut(Advance advance) throws InterruptedException {
        Suspension<Boolean> waiter = advance.waiter();
        synchronized (this) {
            advances.addLast(advance);
            changed();
        }
        try {
            if (waiter != null) {
                waiter.awaitUncancellably();
            } else {
                for (Runnable task = next(); task != advance; task = next()) {
                    task.run();
                }
            }
        } finally {
            synchronized (this) {
                advances.removeLastOccurrence(advance);
            }
        }
    }

    /** For a thread that helps out while the driver is blocked: runs one such step. Returns false if none is ready. */
    public boolean runReady(Predicate<Step> wanted) {
        Step step;
        synchronized (this) {
            step = runQueue.pollReady(wanted);
        }
        Runnable task = step == null ? null : step.take();
        if (task != null) {
            task.run();
        }
        return step != null;
    }

    /** For the same thread: moves the clock to the next timer, if that is at most so far and no real work holds it. Returns how far. */
    public long moveClockWithin(long nanos) {
        return clock.moveWithin(nanos);
    }

    /** Moves the clock although steps are ready, if a timer is set and the test leaves the clock to the scheduler. Returns whether it has. */
    public boolean moveClockBesideWork(long nanos) {
        return clock.moveBesideWork(nanos);
    }

    /** Takes the duty to drive, until the handle is disposed. */
    public DisposableHandle startDriving() {
        if (!driven.compareAndSet(false, true)) {
            throw new IllegalStateException(
                    "This scheduler is running already. Advance it from one of its own coroutines, such as the test's body.");
        }
        return () -> driven.set(false);
    }

    public boolean belongsToTest() {
        return idlePolicy != null;
    }

    public boolean isDriven() {
        return driven.get();
    }

    /** Sends what is still queued, and all that comes later, to real threads. */
    public void close() {
        List<CoroutineSteps.Turn> left;
        synchronized (this) {
            closed = true;
            if (!runQueue.hasReady()) {
                return;
            }
            left = runQueue.removeTurns(turn -> true);
        }

        left.forEach(this::enqueue);
    }

    public long nowNanos() {
        return runQueue.nowNanos();
    }

    @Override
    public long currentTime() {
        return Durations.toMillis(nowNanos());
    }

    @Override
    public String toString() {
        return "TestScheduler(at " + currentTime() + " ms)";
    }
}
