package dev.fermata;

import org.jspecify.annotations.Nullable;

/**
 * A context element that puts something on the thread of each coroutine that has or inherits it, such as a logger's
 * diagnostic context. A coroutine keeps its thread, so the methods are called as it begins and ends, and not at each suspension.
 *
 * @param <S> what the thread had before
 */
public interface ThreadContextElement<S extends @Nullable Object> extends CoroutineContext.Element {
    /** Called on a coroutine's thread before its body, or before a block of {@code withContext}. It must not suspend. */
    S updateThreadContext(CoroutineContext context);

    /** Called on the same thread afterwards, with what that call returned. An exception from here is an uncaught failure. */
    void restoreThreadContext(CoroutineContext context, S previous);
}
