package dev.fermata.flow;

import org.jspecify.annotations.Nullable;

/** A function of two values, which may suspend and throw. */
@FunctionalInterface
public interface Combiner<A extends @Nullable Object, B extends @Nullable Object, R extends @Nullable Object> {
    /** Makes one value of the two. It may suspend. */
    R apply(A first, B second) throws Throwable;
}
