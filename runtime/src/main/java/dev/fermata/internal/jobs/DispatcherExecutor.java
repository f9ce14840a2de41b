package dev.fermata.internal.jobs;

import static java.util.Objects.requireNonNull;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineDispatcher;
import dev.fermata.CoroutineStart;
import dev.fermata.internal.World;
import dev.fermata.internal.dispatch.DispatcherThreadCall;
import dev.fermata.internal.util.Unchecked;
import java.util.concurrent.Executor;

/** Runs each task in a coroutine of its own, so that a test's scheduler and a dump see it. */
public final class DispatcherExecutor implements Executor {
    private final CoroutineDispatcher dispatcher;
    private final ContextScope scope;

    public DispatcherExecutor(CoroutineDispatcher dispatcher) {
        this.scope = new ContextScope(World.current(), dispatcher);
        this.dispatcher = dispatcher;
    }

    public CoroutineDispatcher dispatcher() {
        return dispatcher;
    }

    @Override
    public void execute(Runnable task) {
        requireNonNull(task, "task");
        scope.launch(
                CoroutineContext.EMPTY,
                CoroutineStart.ATOMIC,
                () -> DispatcherThreadCall.onDispatcherThread(Unchecked.computation(task::run)));
    }

    @Override
    public String toString() {
        return dispatcher.toString();
    }
}
