package dev.fermata.test.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.Alarm;
import dev.fermata.internal.Coroutine;
import dev.fermata.internal.Dispatcher;
import dev.fermata.internal.Durations;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.PoolDispatcher;
import dev.fermata.internal.Timers;
import dev.fermata.internal.Unchecked;
import dev.fermata.internal.Wait;
import dev.fermata.internal.Waiter;
import dev.fermata.test.TestScheduler;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * The one queue and clock of a test. Any thread may add to it. One thread at a time drives it, by calling {@link #next}.
 *
 * <p>When nothing is ready it waits for real work, or else moves the clock to the next timer, or else asks its
 * {@link Pace}. The methods that advance it do not run tasks from inside a coroutine: they suspend the caller, and
 * {@code next} resumes it when its condition holds.
 */
public final class VirtualScheduler implements TestScheduler, Timers {
    /** Real work for which the clock stands still. */
    static final class Hold {
        final Coroutine worker;
        final String work;

        Hold(Coroutine worker, String work) {
            this.worker = worker;
            this.work = work;
        }
    }

    private enum Until {
        NOTHING_READY,
        TIME,
        ONLY_BACKGROUND
    }

    /** One call of a method that advances. Without a waiter, its caller is the driver, and stops when it is handed this. */
    private record Advance(
            Until until, long targetNanos, @Nullable Waiter<Boolean> waiter) implements Runnable {
        @Override
        public void run() {}
    }

    private static final Wait ADVANCE = Wait.of("SCHEDULER", "the test's scheduler to advance");

    private final @Nullable Pace pace;
    private volatile @Nullable Schedule schedule;

    /** Set while some thread has the duty to drive. */
    private final AtomicBoolean driven = new AtomicBoolean();

    // All guarded by this.
    private final Agenda agenda = new Agenda();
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

    VirtualScheduler(@Nullable Pace pace) {
        this.pace = pace;
    }

    /** From now on the schedule picks among the steps that are ready. */
    void follow(@Nullable Schedule newSchedule) {
        schedule = newSchedule;
    }

    boolean explores() {
        return schedule != null;
    }

    public static VirtualScheduler of(TestScheduler scheduler) {
        if (requireNonNull(scheduler, "scheduler") instanceof VirtualScheduler ours) {
            return ours;
        }
        throw new IllegalArgumentException("Use test.scheduler() or TestScheduler.create(), not a "
                + scheduler.getClass().getName());
    }

    void enqueue(Step.Turn turn) {
        synchronized (this) {
            if (!closed) {
                if (turn.task == preempted) {
                    preempted = null;
                    agenda.addFirst(turn);
                } else {
                    agenda.addLast(turn);
                }
                changed();
                return;
            }
        }
        // A coroutine that could not be stopped in time still gets to unwind.
        PoolDispatcher.IO.dispatch(turn.task);
    }

    @Override
    public synchronized DisposableHandle schedule(long nanos, Alarm alarm) {
        Step.Timer timer = agenda.addTimer(nanos, alarm);
        changed();
        return () -> {
            if (timer != null) {
                dispose(timer);
            }
        };
    }

    private synchronized void dispose(Step.Timer timer) {
        agenda.removeTimer(timer);
        changed();
    }

    synchronized Hold hold(Coroutine worker, String work) {
        Hold hold = new Hold(worker, work);
        holds.add(hold);
        return hold;
    }

    synchronized void release(Hold hold) {
        holds.remove(hold);
        changed();
    }

    synchronized List<Hold> holds() {
        return List.copyOf(holds);
    }

    /** Waits at most so long. Returns whether the hold has been released. */
    synchronized boolean awaitRelease(Hold hold, long nanos) throws InterruptedException {
        if (holds.contains(hold)) {
            awaitChange(version, nanos);
        }
        return !holds.contains(hold);
    }

    /** Lets a schedule put another coroutine before this running one. Returns false if none is ready. */
    synchronized boolean markPreempted(@Nullable Fiber fiber) {
        preempted = agenda.hasReady() ? fiber : null;
        return preempted != null;
    }

    synchronized boolean hasReady(Dispatcher dispatcher) {
        return agenda.hasReady(dispatcher);
    }

    synchronized boolean hasForegroundWork() {
        return agenda.hasForeground() || holds.stream().anyMatch(hold -> !Background.includes(hold.worker));
    }

    /** Waits for the next task to run. */
    Runnable next() throws InterruptedException {
        while (true) {
            Runnable task = poll();
            if (task != null) {
                return task;
            }
            passTime();
        }
    }

    private @Nullable Runnable poll() {
        while (true) {
            Advance met;
            Step step = null;
            synchronized (this) {
                met = advances.isEmpty() || !isMet(advances.getLast()) ? null : advances.removeLast();
                if (met == null) {
                    Schedule chooser = schedule;
                    step = chooser == null ? agenda.pollReady() : chooseReady(chooser);
                }
            }
            Runnable task;
            if (met != null) {
                task = met.waiter == null ? met : Step.resume(met.waiter);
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

    private @Nullable Step chooseReady(Schedule chooser) {
        List<Step> candidates = agenda.candidates();
        if (candidates.isEmpty()) {
            return null;
        }
        Step chosen = chooser.choose(candidates, agenda.nowNanos());
        agenda.removeReady(chosen);
        return chosen;
    }

    private boolean isMet(Advance advance) {
        return switch (advance.until) {
            case NOTHING_READY -> !agenda.hasReady();
            case TIME -> agenda.nowNanos() >= advance.targetNanos;
            case ONLY_BACKGROUND -> !hasForegroundWork();
        };
    }

    /** Returns once something has changed: the clock has moved, or another thread has added work. */
    private void passTime() throws InterruptedException {
        long seen;
        Step.Timer timer;
        Advance advance;
        synchronized (this) {
            seen = version;
            advance = advances.peekLast();
            if (agenda.hasReady() || (advance != null && isMet(advance))) {
                return;
            }
            if (!holds.isEmpty()) {
                awaitChange(seen, Durations.FOREVER);
                return;
            }
            timer = agenda.firstTimer();
            if (advance != null && advance.until == Until.TIME) {
                agenda.moveClockTo(timer == null ? advance.targetNanos : Math.min(timer.dueNanos, advance.targetNanos));
                return;
            }
        }
        if (timer != null && (advance != null || pace == null || pace.isAutomatic())) {
            moveClockAfterGrace(timer, seen);
        } else {
            standStill(seen, timer == null ? -1 : timer.dueNanos);
        }
    }

    private void moveClockAfterGrace(Step.Timer timer, long seen) throws InterruptedException {
        List<Alarm> alarms;
        synchronized (this) {
            alarms = agenda.alarmsDueFirst();
        }
        long grace = 0;
        for (int i = 0; pace != null && grace == 0 && i < alarms.size(); i++) {
            grace = pace.graceNanos(alarms.get(i));
        }
        synchronized (this) {
            if (!awaitChange(seen, grace) && holds.isEmpty()) {
                agenda.moveClockTo(timer.dueNanos);
            }
        }
    }

    private void standStill(long seen, long nextTimerNanos) throws InterruptedException {
        long since = System.nanoTime();
        long patience = 0;
        while (!awaitChange(seen, patience)) {
            patience = requireNonNull(pace).onStandstill(System.nanoTime() - since, nextTimerNanos);
        }
    }

    /** Returns whether anything has changed since that version. */
    private synchronized boolean awaitChange(long seen, long nanos) throws InterruptedException {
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

    /** Makes a waiting driver look again. */
    synchronized void changed() {
        version++;
        if (waitingThreads > 0) {
            notifyAll();
        }
    }

    @Override
    public void runCurrent() {
        advance(Until.NOTHING_READY, 0);
    }

    @Override
    public void advanceTimeBy(Duration time) {
        if (time.isNegative()) {
            throw new IllegalArgumentException("Time cannot go back, but was to advance by " + time);
        }
        advance(Until.TIME, nowNanos() + Math.min(Durations.nanos(time), Durations.FOREVER - 1 - nowNanos()));
    }

    @Override
    public void advanceUntilIdle() {
        advance(Until.ONLY_BACKGROUND, 0);
    }

    private void advance(Until until, long targetNanos) {
        Fiber fiber = Fiber.current();
        if (fiber != null && until != Until.NOTHING_READY && fiber.scope().element(Timers.Choice.KEY) != null) {
            throw new IllegalStateException(
                    "The virtual clock stands still inside realTime. Advance it after that block.");
        }
        Waiter<Boolean> waiter =
                fiber != null && fiber.dispatcher().timers() == this ? new Waiter<>(fiber, ADVANCE) : null;
        Advance advance = new Advance(until, targetNanos, waiter);
        DisposableHandle driving = waiter == null ? startDriving() : () -> {};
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
        } catch (InterruptedException e) {
            throw Unchecked.rethrow(e);
        } finally {
            synchronized (this) {
                advances.remove(advance);
            }
            driving.dispose();
        }
    }

    /** Takes the duty to drive, until the handle is disposed. */
    DisposableHandle startDriving() {
        if (!driven.compareAndSet(false, true)) {
            throw new IllegalStateException(
                    "This scheduler is running already. Advance it from one of its own coroutines, such as the test's body.");
        }
        return () -> driven.set(false);
    }

    boolean belongsToTest() {
        return pace != null;
    }

    boolean isDriven() {
        return driven.get();
    }

    /** Sends what is still queued, and all that comes later, to real threads. */
    void close() {
        List<Step.Turn> left = new ArrayList<>();
        synchronized (this) {
            closed = true;
            for (Step step = agenda.pollReady(); step != null; step = agenda.pollReady()) {
                if (step instanceof Step.Turn turn) {
                    left.add(turn);
                }
            }
        }
        left.forEach(this::enqueue);
    }

    long nowNanos() {
        return agenda.nowNanos();
    }

    @Override
    public long currentTime() {
        return nowNanos() / 1_000_000;
    }

    @Override
    public String toString() {
        return "TestScheduler(at " + currentTime() + " ms)";
    }
}
