package dev.fermata.test.internal.scheduler;

import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.Suspension;
import dev.fermata.internal.Task;
import dev.fermata.internal.TimerAction;
import dev.fermata.internal.waits.DelaySuspension;
import dev.fermata.probes.internal.model.Frames;
import org.jspecify.annotations.Nullable;

/** The steps that coroutines put on a scheduler. */
public final class CoroutineSteps {
    private CoroutineSteps() {}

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
        protected boolean isBackground() {
            return BackgroundMarker.includes(task.fiber().scope());
        }

        @Override
        protected @Nullable Object queue() {
            return queueOf(dispatcher);
        }

        @Override
        protected @Nullable Object singleThread() {
            return singleThreadOf(dispatcher);
        }

        @Override
        protected Runnable take() {
            return action;
        }

        @Override
        public Object actor() {
            return task.fiber().scope().listedAs();
        }

        @Override
        public String actorName() {
            return nameOf(task.fiber().scope());
        }

        @Override
        public String action() {
            return nextActionOf(task.fiber().scope());
        }
    }

    /** A delay or a timeout. */
    public static final class Alarm extends Step.Timer {
        public final TimerAction alarm;

        Alarm(TimerAction alarm) {
            this.alarm = alarm;
        }

        @Override
        protected boolean isAlarm() {
            return true;
        }

        @Override
        public boolean isTimeout() {
            return !(alarm instanceof DelaySuspension);
        }

        @Override
        protected boolean isBackground() {
            return BackgroundMarker.includes(alarm.owner());
        }

        @Override
        protected @Nullable Object queue() {
            return queueOf(alarm.owner().dispatcher());
        }

        @Override
        protected @Nullable Object singleThread() {
            return isTimeout() ? null : singleThreadOf(alarm.owner().dispatcher());
        }

        @Override
        protected @Nullable Runnable take() {
            if (disposed) {
                return null;
            }
            return alarm instanceof DelaySuspension sleep ? resume(sleep) : alarm::ring;
        }

        @Override
        public Object actor() {
            return alarm.owner().listedAs();
        }

        @Override
        public String actorName() {
            return nameOf(alarm.owner());
        }

        @Override
        public String action() {
            return isTimeout() ? "times out" : nextActionOf(alarm.owner());
        }
    }

    public static String nameOf(AbstractCoroutine scope) {
        String label = scope.listedAs().label();
        return label.substring(0, label.lastIndexOf('#'));
    }

    /** Its stack still shows where it stopped. */
    private static String nextActionOf(AbstractCoroutine scope) {
        Fiber fiber = scope.fiber();
        Thread thread = fiber == null ? null : fiber.thread();
        if (thread == null) {
            return "starts";
        }
        String line = Frames.userLine(Frames.format(thread.getStackTrace()).stream()
                .takeWhile(frame -> !Frames.startsRunBlocking(frame))
                .toList());
        return line == null ? "goes on" : "goes on at " + line;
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

    public static @Nullable Object singleThreadOf(@Nullable AbstractDispatcher dispatcher) {
        return dispatcher instanceof StepDispatcher stepped ? stepped.singleThread() : null;
    }
}
