package dev.fermata;

import static java.util.Objects.requireNonNull;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Resumes a coroutine that waits in {@link Coroutines#suspendCancellable}. Resume it once, from any thread. A resumption
 * that comes after cancellation is ignored; a second one throws {@link IllegalStateException}.
 */
public interface Continuation<T extends @Nullable Object> {
    /** Makes the wait return the value. */
    void resume(T value);

    /** Resumes with a resource. If cancellation keeps the coroutine from getting it, {@code release} gets it instead. */
    void resume(T value, Consumer<? super T> release);

    /** Makes the wait throw the failure. */
    void resumeWithException(Throwable failure);

    /**
     * Sets the one handler that is called if the coroutine is cancelled before it has the result. It runs on the cancelling
     * thread, or at once if that has happened already, and must be quick and must not suspend.
     */
    void invokeOnCancellation(Consumer<? super Throwable> handler);

    /** As {@link #invokeOnCancellation(Consumer)}, for a handler that does not need the cause. */
    default void invokeOnCancellation(Runnable handler) {
        requireNonNull(handler, "handler");
        invokeOnCancellation(cause -> handler.run());
    }

    /** Whether it has been neither resumed nor cancelled. */
    boolean isActive();
}
