package dev.fermata.test.internal;

import dev.fermata.internal.Alarm;
import dev.fermata.internal.Coroutine;
import dev.fermata.internal.Dispatcher;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.Sleep;
import dev.fermata.internal.Task;
import dev.fermata.internal.Waiter;
import dev.fermata.probes.internal.model.Frames;
import org.jspecify.annotations.Nullable;

/** One thing that the scheduler can run: a coroutine's turn, or a timer. */
abstract class Step implements Candidate {
    /** The scope that the step belongs to. */
    abstract Coroutine owner();

    /** Steps of one queue run in order on any real dispatcher too. Null for a step that could overtake any other. */
    abstract @Nullable Object queue();

    /** What to run, or null if it has come to nothing. Called with no lock held. */
    abstract @Nullable Runnable take();

    @Override
    public final Object actor() {
        return owner().listedAs();
    }

    @Override
    public final String actorName() {
        String label = owner().listedAs().label();
        return label.substring(0, label.lastIndexOf('#'));
    }

    /** Its coroutine's stack still shows where that stopped. */
    @Override
    public String action() {
        Fiber fiber = owner().fiber();
        Thread thread = fiber == null ? null : fiber.thread();
        if (thread == null) {
            return "starts";
        }
        String line = Frames.userLine(Frames.format(thread.getStackTrace()).stream()
                .takeWhile(frame -> !Frames.startsRunBlocking(frame))
                .toList());
        return line == null ? "goes on" : "goes on at " + line;
    }

    /** A task that a dispatcher has queued. */
    static final class Turn extends Step {
        final Task task;
        final Dispatcher dispatcher;
        private final Runnable action;

        Turn(Task task, Dispatcher dispatcher, Runnable action) {
            this.task = task;
            this.dispatcher = dispatcher;
            this.action = action;
        }

        @Override
        Coroutine owner() {
            return task.fiber().scope();
        }

        @Override
        @Nullable
        Object queue() {
            return queueOf(dispatcher);
        }

        @Override
        Runnable take() {
            return action;
        }
    }

    /** An alarm, and when it is due. */
    static final class Timer extends Step {
        final long dueNanos;
        final Alarm alarm;
        volatile boolean disposed;

        // Not null exactly while it is in a TimerQueue, and guarded as that is.
        @Nullable
        Timer before;

        @Nullable
        Timer after;

        Timer(long dueNanos, Alarm alarm) {
            this.dueNanos = dueNanos;

            this.alarm = alarm;
        }

        @Override
        Coroutine owner() {
            return alarm.owner();
        }

        @Override
        @Nullable
        Object queue() {
            return queueOf(alarm.owner().dispatcher());
        }

        @Override
        @Nullable
        Runnable take() {
            if (disposed) {
                return null;
            }
            return alarm instanceof Sleep sleep ? resume(sleep) : alarm::ring;
        }

        @Override
        public String action() {
            return alarm instanceof Sleep ? super.action() : "times out";
        }
    }

    /** What resumes the waiter without a second trip through the queue, so that it keeps its place, as in kotlinx.coroutines. */
    static @Nullable Runnable resume(Waiter<Boolean> waiter) {
        if (waiter.fiber().dispatcher() instanceof StepDispatcher stepped && stepped.runsOnDriver()) {
            return waiter.resumeInPlace() ? waiter.fiber() : null;
        }
        return () -> waiter.tryResume(true);
    }

    static @Nullable Object queueOf(Dispatcher dispatcher) {
        return dispatcher instanceof StepDispatcher stepped ? stepped.queue() : dispatcher;
    }
}
