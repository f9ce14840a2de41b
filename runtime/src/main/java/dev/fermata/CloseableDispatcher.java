package dev.fermata;

/** A dispatcher that owns its threads. */
public interface CloseableDispatcher extends CoroutineDispatcher, AutoCloseable {
    /**
     * Shuts the executor down, without waiting. Work already queued still runs. A coroutine that needs the dispatcher
     * later is cancelled, and does its clean-up on {@link Dispatchers#IO}.
     */
    @Override
    void close();
}
