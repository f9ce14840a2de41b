package dev.fermata;

import org.jspecify.annotations.Nullable;

/** A function that may suspend. Whatever it throws comes out of the call that runs it, unwrapped and undeclared. */
@FunctionalInterface
public interface Transform<T extends @Nullable Object, R extends @Nullable Object> {
    /** Works out the result for the value. Inside a coroutine it may suspend. */
    R apply(T value) throws Throwable;
}
