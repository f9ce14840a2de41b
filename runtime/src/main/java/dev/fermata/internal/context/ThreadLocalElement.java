package dev.fermata.internal.context;

import dev.fermata.CoroutineContext;
import dev.fermata.ThreadContextElement;
import org.jspecify.annotations.Nullable;

/** A context element that gives a thread-local its value. */
public record ThreadLocalElement<T extends @Nullable Object>(Key<?> key, ThreadLocal<T> local, T value)
        implements ThreadContextElement<T> {

    @Override
    public T updateThreadContext(CoroutineContext context) {
        T previous = local.get();
        local.set(value);
        return previous;
    }

    @Override
    public void restoreThreadContext(CoroutineContext context, T previous) {
        local.set(previous);
    }
}
