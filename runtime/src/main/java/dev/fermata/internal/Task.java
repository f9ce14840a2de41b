package dev.fermata.internal;

import java.util.concurrent.CancellationException;

/** What a {@link AbstractDispatcher} runs. */
public interface Task extends Runnable {
    /** Called instead of {@link #run} if the dispatcher will never run it. The task must find another way to end. */
    void rejected(CancellationException cause);

    /** The coroutine that the task runs first. */
    Fiber fiber();
}
