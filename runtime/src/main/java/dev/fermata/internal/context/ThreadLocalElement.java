package dev.fermata.internal.context;

import dev.fermata.CoroutineContext;
import org.jspecify.annotations.Nullable;

/** A context element that gives a thread-local its value. */
public record ThreadLocalElement<T extends @Nullable Object>(Key<?> key, ThreadLocal<T> local, T value)
        implements CoroutineContext.Element {

    /** Sets all of the context's thread-locals on the calling thread, and returns what undoes that. */
    public static Runnable bindAll(CoroutineContext context) {
        Runnable undo = () -> {};
        for (Element element : context.elements()) {
            if (element instanceof ThreadLocalElement<?> binding) {
                undo = binding.bind(undo);
            }
        }
        return undo;
    }

    private Runnable bind(Runnable undoEarlier) {
        T previous = local.get();
        local.set(value);
        return () -> {
            local.set(previous);
            undoEarlier.run();
        };
    }
}
