package dev.fermata;

import dev.fermata.internal.jobs.DispatcherExecutor;
import java.util.concurrent.Executor;

/**
 * Decides when a coroutine may run, and lends it a thread until it suspends. A coroutine that blocks keeps that thread.
 *
 * <p>Get one from {@link Dispatchers}. Do not implement it; wrap an executor with {@link Dispatchers#from(Executor)}.
 */
public interface CoroutineDispatcher extends CoroutineContext.Element {
    /** Finds the dispatcher in a context. */
    Key<CoroutineDispatcher> KEY = Key.named("CoroutineDispatcher");

    /** A view of this dispatcher on which at most {@code parallelism} coroutines run at once. */
    CoroutineDispatcher limitedParallelism(int parallelism);

    /** A view of this dispatcher that is meant for blocking, so that blocking calls on it are not findings. */
    CoroutineDispatcher forBlocking();

    /**
     * An executor whose tasks run on this dispatcher's threads, in turn with its coroutines, and cannot suspend. In a test they run
     * by that test's scheduler. A dispatcher that was made from an executor gives that executor.
     */
    default Executor asExecutor() {
        return new DispatcherExecutor(this);
    }

    @Override
    default Key<CoroutineDispatcher> key() {
        return KEY;
    }
}
