package dev.fermata.lifecycle;

import dev.fermata.CompletableJob;
import dev.fermata.Computation;
import dev.fermata.Coroutines;
import dev.fermata.Dispatchers;
import dev.fermata.DisposableHandle;
import dev.fermata.Job;
import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.DispatcherView;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.Task;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** A view of Main that holds its tasks back while a lifecycle is below some state. */
final class PausingDispatcher extends DispatcherView {
    private final Gate gate;

    private PausingDispatcher(AbstractDispatcher base, Gate gate) {
        super(base);
        this.gate = gate;
    }

    static <T extends @Nullable Object, X extends Throwable> T run(
            Lifecycle lifecycle, Lifecycle.State least, Computation<T, X> body) throws X {
        Fiber.require("whenStarted");
        return Coroutines.coroutineScope(() -> {
            Job scope = Coroutines.currentJob();
            Gate gate = new Gate(() -> lifecycle.state().isAtLeast(least) || !scope.isActive());
            // A child with no body ends the moment that the scope is cancelled, and paused work must then unwind.
            CompletableJob sentinel = CompletableJob.create(scope);
            sentinel.invokeOnCompletion(cancellation -> gate.recheck());
            DisposableHandle observing = lifecycle.addObserver(state -> {
                if (state == Lifecycle.State.DESTROYED) {
                    scope.cancel(new CancellationException("The lifecycle was destroyed"));
                }
                gate.recheck();
            });
            try {
                return Coroutines.withContext(
                        new PausingDispatcher(AbstractDispatcher.of(Dispatchers.MAIN), gate), body);
            } finally {
                observing.dispose();
                sentinel.complete();
            }
        });
    }

    @Override
    public AbstractDispatcher over(AbstractDispatcher otherBase) {
        return new PausingDispatcher(otherBase, gate);
    }

    /** The gate is asked on the main thread, just before the task would run, since the state may change while it is queued. */
    @Override
    public void dispatch(Task task) {
        base().dispatch(new Task() {
            @Override
            public void run() {
                if (gate.admits(() -> dispatch(task))) {
                    task.run();
                }
            }

            @Override
            public void rejected(CancellationException cause) {
                task.rejected(cause);
            }

            @Override
            public Fiber fiber() {
                return task.fiber();
            }
        });
    }

    @Override
    public String toString() {
        return base() + " (while started)";
    }

    private static final class Gate {
        private final BooleanSupplier isOpen;

        /** Guarded by this. Whoever opens the gate calls {@link #recheck} afterwards, so nothing is held at an open one. */
        private final List<Runnable> held = new ArrayList<>();

        Gate(BooleanSupplier isOpen) {
            this.isOpen = isOpen;
        }

        synchronized boolean admits(Runnable tryAgain) {
            return isOpen.getAsBoolean() || !held.add(tryAgain);
        }

        void recheck() {
            List<Runnable> released;
            synchronized (this) {
                released = List.copyOf(held);
                held.clear();
            }
            released.forEach(Runnable::run);
        }
    }
}
