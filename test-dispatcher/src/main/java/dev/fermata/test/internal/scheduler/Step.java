package dev.fermata.test.internal.scheduler;

import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.Suspension;
import dev.fermata.internal.Task;
import dev.fermata.internal.TimerAction;
import dev.fermata.internal.waits.DelaySuspension;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.test.internal.explore.Candidate;
import org.jspecify.annotations.Nullable;

/** One thing that the scheduler can run: a coroutine's turn, or a timer. */
public abstract class Step implements Candidate {
    /** The scope that the step belongs to. */
    abstract AbstractCoroutine owner();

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
    public static final class Turn extends Step {
        final Task task;
        final AbstractDispatcher dispatcher;
        private final Runnable action;

        public Turn(Task task, AbstractDispatcher dispatcher, Runnable action) {
            this.task = task;
            this.dispatcher = dispatcher;
            this.action = action;
        }

        @Override
        AbstractCoroutine owner() {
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
        final TimerAction alarm;
        volatile boolean disposed;

        // Not null exactly while it is in a TimerQueue, and guarded as that is.
        @Nullable
        Timer before;

        @Nullable
        Timer after;

        Timer(long dueNanos, TimerAction alarm) {
            this.dueNanos = dueNanos;

            this.alarm = alarm;
        }

        @Override
        AbstractCoroutine owner() {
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
            return alarm instanceof DelaySuspension sleep ? resume(sleep) : alarm::ring;
        }

        @Override
        public String action() {
            return alarm instanceof DelaySuspension ? super.action() : "times out";
        }
    }

    /** What resumes the waiter without a second trip through the queue, so that it keeps its place, as in kotlinx.coroutines. */
    static @Nullable Runnable resume(Suspension<Boolean> waiter) {
        if (waiter.fiber().dispatcher() instanceof StepDispatcher stepped && stepped.runsOnDriver()) {
            return waiter.resumeInPlace() ? waiter.fiber() : null;
        }
        return () -> waiter.tryResume(true);
    }

    public static @Nullable Object queueOf(AbstractDispatcher dispatcher) {
        return dispatcher instanceof StepDispatcher stepped ? stepped.queue() : dispatcher;
    }
}
