package dev.fermata.test.internal;

import dev.fermata.internal.Alarm;
import dev.fermata.internal.Coroutine;
import dev.fermata.internal.Dispatcher;
import dev.fermata.internal.Sleep;
import dev.fermata.internal.Task;
import dev.fermata.internal.Waiter;
import org.jspecify.annotations.Nullable;

/** One thing that the scheduler can run: a coroutine's turn, or a timer. */
abstract class Step {
    /** The scope that the step belongs to. */
    abstract Coroutine owner();

    /** Steps of one queue run in order on any real dispatcher too. Null for a step that could overtake any other. */
    abstract @Nullable Object queue();

    /** What to run, or null if it has come to nothing. Called with no lock held. */
    abstract @Nullable Runnable take();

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
    }

    /** What resumes the waiter without a second trip through the queue, so that it keeps its place, as in kotlinx.coroutines. */
    static @Nullable Runnable resume(Waiter<Boolean> waiter) {
        if (waiter.fiber().dispatcher() instanceof ScheduledDispatcher) {
            return waiter.resumeInPlace() ? waiter.fiber() : null;
        }
        return () -> waiter.tryResume(true);
    }

    static @Nullable Object queueOf(Dispatcher dispatcher) {
        if (dispatcher instanceof ScheduledDispatcher scheduled) {
            return scheduled.queue();
        }
        return dispatcher instanceof RealWorkDispatcher real && real.isParallel() ? null : dispatcher;
    }
}
