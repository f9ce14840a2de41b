package dev.fermata;

import static java.util.Objects.requireNonNull;

/**
 * Takes the failure of a launched coroutine that no parent takes: a root, or the child of a supervisor or of an owned
 * scope. Without one, the thread's uncaught exception handler gets it. The failure of an {@code async} never comes here.
 */
@FunctionalInterface
public interface CoroutineExceptionHandler extends CoroutineContext.Element {
    /** Finds the handler in a context. */
    Key<CoroutineExceptionHandler> KEY = Key.named("CoroutineExceptionHandler");

    /** Gives a lambda its type, so that it can stand where a context is expected. */
    static CoroutineExceptionHandler of(CoroutineExceptionHandler handler) {
        return requireNonNull(handler, "handler");
    }

    /** Called once the coroutine and its children have ended, on any thread. It must not suspend. */
    void handleException(CoroutineContext context, Throwable failure);

    @Override
    default Key<CoroutineExceptionHandler> key() {
        return KEY;
    }
}
