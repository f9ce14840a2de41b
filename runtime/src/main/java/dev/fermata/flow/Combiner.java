package dev.fermata.flow;

import org.jspecify.annotations.Nullable;

/** A function of two values, which may suspend and throw. */
@FunctionalInterface
public interface Combiner<A extends @Nullable Object, B extends @Nullable Object, R extends @Nullable Object> {
    /** Makes one value of the two. It may suspend. */
    R apply(A first, B second) throws Throwable;

    /** A function of three values, which may suspend and throw. */
    @FunctionalInterface
    interface Of3<
            A extends @Nullable Object,
            B extends @Nullable Object,
            C extends @Nullable Object,
            R extends @Nullable Object> {
        /** Makes one value of the three. It may suspend. */
        R apply(A first, B second, C third) throws Throwable;
    }

    /** A function of four values, which may suspend and throw. */
    @FunctionalInterface
    interface Of4<
            A extends @Nullable Object,
            B extends @Nullable Object,
            C extends @Nullable Object,
            D extends @Nullable Object,
            R extends @Nullable Object> {
        /** Makes one value of the four. It may suspend. */
        R apply(A first, B second, C third, D fourth) throws Throwable;
    }

    /** A function of five values, which may suspend and throw. */
    @FunctionalInterface
    interface Of5<
            A extends @Nullable Object,
            B extends @Nullable Object,
            C extends @Nullable Object,
            D extends @Nullable Object,
            E extends @Nullable Object,
            R extends @Nullable Object> {
        /** Makes one value of the five. It may suspend. */
        R apply(A first, B second, C third, D fourth, E fifth) throws Throwable;
    }
}
