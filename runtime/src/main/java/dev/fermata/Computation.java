package dev.fermata;

import org.jspecify.annotations.Nullable;

/** A block with a result, which may suspend and may throw {@code X}. */
@FunctionalInterface
public interface Computation<T extends @Nullable Object, X extends Throwable> {
    /** Works out the result. Inside a coroutine it may suspend. */
    T run() throws X;
}
