package dev.fermata.test.internal.coroutines;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.PoolDispatcher;
import dev.fermata.internal.Task;
import dev.fermata.internal.World;
import dev.fermata.test.internal.scheduler.CoroutineHold;
import dev.fermata.test.internal.scheduler.CoroutineSteps;
import dev.fermata.test.internal.scheduler.Hold;
import dev.fermata.test.internal.scheduler.RealTurn;
import dev.fermata.test.internal.scheduler.StepDispatcher;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/**
 * {@code IO} or a user's executor, inside a test. A task waits in the scheduler's queue, and then runs as a {@link RealTurn}. */
final class RealWorkDispatcher extends StepDispatcher {
    private final AbstractDispatcher real;

    RealWorkDispatcher(VirtualScheduler scheduler, AbstractDispatcher real) {
        super(scheduler);
        this.real = real;
    }

    @Override
    protected @Nullable Object queue() {
        return real == PoolDispatcher.IO ? null : this;
    }

    @Override
    protected boolean runsOnDriver() {
        return false;
    }

    @Override
    public void dispatch(Task task) {
        scheduler.enqueue(new CoroutineSteps.Turn(task, this, () -> runAndWait(task)));
    }

    private void runAndWait(Task task) {
        AbstractCoroutine worker = task.fiber().scope();
        Hold hold = new CoroutineHold(worker, "work on " + real, true);
        RealTurn.runAndWait(scheduler, hold, () -> real.dispatch(new Held(task, worker.world(), hold)));
    }

    @Override
    public boolean allowsBlocking() {
        return real.allowsBlocking();
    }

    @Override
    public boolean hasBacklog() {
        return super.hasBacklog() || real.hasBacklog();
    }

    @Override
    public String toString() {
        return real.toString();
    }

    private final class Held implements Task {
        private final Task task;
        private final World world;
        private final Hold hold;

        Held(Task task, World world, Hold hold) {
            this.world = world;
            this.task = task;
            this.hold = hold;
        }

        @Override
        public void run() {
            holding(task);
        }

        @Override
        public void rejected(CancellationException cause) {
            holding(() -> task.rejected(cause));
        }

        private void holding(Runnable action) {
            DisposableHandle entered = world.enter();
            try {
                action.run();
            } finally {
                entered.dispose();
                scheduler.release(hold);
            }
        }

        @Override
        public Fiber fiber() {
            return task.fiber();
        }
    }
}
