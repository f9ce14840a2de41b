package dev.fermata;

import org.jspecify.annotations.Nullable;

/** A block that takes a value. It may suspend, and may throw {@code X}. */
@FunctionalInterface
public interface Effect<T extends @Nullable Object, X extends Throwable> {
    void accept(T value) throws X;
}
