package dev.fermata.test.internal.coroutines;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.PoolDispatcher;
import dev.fermata.internal.Task;
import dev.fermata.test.internal.scheduler.CoroutineSteps;
import dev.fermata.test.internal.scheduler.StepDispatcher;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * {@code IO} or a user's executor, inside a test. A task waits its turn in the scheduler's queue, runs on a real thread
 * with the clock held, and has the test to itself until it suspends. That keeps the order the same on every run.
 *
 * <p>A task that blocks for long may be waiting for another coroutine of the test, so in the end the others go on beside it.
 */
final class RealWorkDispatcher extends StepDispatcher {
    private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(5);
    private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(1);
    private static final long PATIENCE_WITH_UNTIMED_WAIT_NANOS = TimeUnit.MILLISECONDS.toNanos(150);

    /** Once some work runs beside the test, the order is no longer the scheduler's alone, and there is less to wait for. */
    private static final long PATIENCE_BESIDE_OTHER_WORK_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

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
        boolean beside = scheduler.holds().stream().anyMatch(other -> other.work.startsWith("work on "));
        VirtualScheduler.Hold hold = scheduler.hold(task.fiber().scope(), "work on " + real);
        real.dispatch(new Held(task, hold));
        long start = System.nanoTime();
        long lastSeenMoving = start;
        try {
            while (!scheduler.awaitRelease(hold, POLL_NANOS)) {
                long now = System.nanoTime();
                if (!waitsWithoutLimit(task.fiber())) {
                    lastSeenMoving = now;
                }
                if (now - start > (beside ? PATIENCE_BESIDE_OTHER_WORK_NANOS : PATIENCE_NANOS)
                        || now - lastSeenMoving > PATIENCE_WITH_UNTIMED_WAIT_NANOS) {
                    return;
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private static boolean waitsWithoutLimit(Fiber fiber) {
        Thread thread = fiber.thread();
        return thread != null
                && fiber.isExecuting()
                && (thread.getState() == Thread.State.WAITING || thread.getState() == Thread.State.BLOCKED);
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
        private final VirtualScheduler.Hold hold;

        Held(Task task, VirtualScheduler.Hold hold) {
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
            DisposableHandle entered = hold.worker.world().enter();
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
