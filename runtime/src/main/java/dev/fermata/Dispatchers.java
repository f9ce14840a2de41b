package dev.fermata;

import dev.fermata.internal.PoolDispatcher;
import dev.fermata.internal.dispatch.ExecutorDispatcher;
import dev.fermata.internal.dispatch.MainDispatcher;
import dev.fermata.internal.dispatch.UnconfinedDispatcher;
import dev.fermata.internal.jobs.DispatcherExecutor;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;

/** The standard dispatchers. Inside a coroutine test, all of them run under the test's scheduler and clock. */
public final class Dispatchers {
    /** For computation: one thread for each core, and at least two. Not meant for blocking. */
    public static final CoroutineDispatcher DEFAULT = PoolDispatcher.DEFAULT;

    /** For blocking calls. It starts another thread whenever all of its threads are taken. */
    public static final CoroutineDispatcher IO = PoolDispatcher.IO;

    /** The user interface's thread, from a {@link MainDispatcherProvider}, or else Swing's event dispatch thread. */
    public static final CoroutineDispatcher MAIN = MainDispatcher.QUEUED;

    /** As {@link #MAIN}, but a coroutine started or resumed from the main thread runs at once. */
    public static final CoroutineDispatcher MAIN_IMMEDIATE = MainDispatcher.IMMEDIATE;

    /**
     * Runs a coroutine at once, on whichever thread starts or resumes it. One that is started or resumed by another
     * unconfined coroutine waits until that one suspends, so nesting does not grow the stack.
     */
    public static final CoroutineDispatcher UNCONFINED = UnconfinedDispatcher.INSTANCE;

    private Dispatchers() {}

    /** A dispatcher on the executor's threads. A coroutine that the executor rejects is cancelled. */
    public static CoroutineDispatcher from(Executor executor) {
        return executor instanceof DispatcherExecutor ours ? ours.dispatcher() : ExecutorDispatcher.of(executor);
    }

    /** As {@link #from(Executor)}. Closing the dispatcher shuts the executor down. */
    public static CloseableDispatcher from(ExecutorService executor) {
        return ExecutorDispatcher.of(executor);
    }

    /** A dispatcher with one new daemon thread. Code between two suspensions is atomic on it. */
    public static CloseableDispatcher singleThread(String name) {
        return ExecutorDispatcher.singleThread(name);
    }
}
