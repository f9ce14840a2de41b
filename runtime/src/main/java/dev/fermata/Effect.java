package dev.fermata;

import org.jspecify.annotations.Nullable;

/** A block that takes a value. It may suspend, and may throw {@code X}. */
@FunctionalInterface
public interface Effect<T extends @Nullable Object, X extends Throwable> {
    /** Acts on the value. Inside a coroutine it may suspend. */
    void accept(T value) throws X;
}
