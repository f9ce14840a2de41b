package dev.fermata;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.context.ThreadLocalElement;
import org.jspecify.annotations.Nullable;

/** Carries thread-locals into coroutines, each of which has a thread of its own. */
public final class ThreadLocals {
    private ThreadLocals() {}

    /** As {@link #asContextElement(ThreadLocal, Object)}, with the value that the calling thread has now. */
    public static <T extends @Nullable Object> CoroutineContext.Element asContextElement(ThreadLocal<T> local) {
        return asContextElement(local, local.get());
    }

    /**
     * An element that sets the thread-local in every coroutine that has or inherits it. In {@code withContext} and
     * {@code runBlocking}, the earlier value comes back when the block ends.
     */
    public static <T extends @Nullable Object> CoroutineContext.Element asContextElement(
            ThreadLocal<T> local, T value) {
        return new ThreadLocalElement<>(CoroutineContext.Key.of(requireNonNull(local, "local")), local, value);
    }
}
