package dev.fermata;

import dev.fermata.internal.jobs.CompletableDeferredImpl;
import org.jspecify.annotations.Nullable;

/** A result that any thread may supply, once. */
public interface CompletableDeferred<T extends @Nullable Object> extends Deferred<T> {
    /** One with no parent and no name. */
    static <T extends @Nullable Object> CompletableDeferred<T> create() {
        return CompletableDeferredImpl.create(CoroutineContext.EMPTY);
    }

    /** Takes its parent and its name from the context. A {@link Job} or a {@link CoroutineName} alone is a context. */
    static <T extends @Nullable Object> CompletableDeferred<T> create(CoroutineContext context) {
        return CompletableDeferredImpl.create(context);
    }

    /** Returns false if it was completed or cancelled before. */
    boolean complete(T value);

    /** Returns false if it was completed or cancelled before. */
    boolean completeExceptionally(Throwable failure);
}
