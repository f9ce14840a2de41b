package dev.fermata.flow;

import org.jspecify.annotations.Nullable;

/** A block that is given one value, and emits any number. It may suspend and throw. */
@FunctionalInterface
public interface Emitter<T extends @Nullable Object, R extends @Nullable Object> {
    /** Emits any number of values for the one that it is given. It may suspend. */
    void accept(FlowCollector<R> out, T value) throws Throwable;
}
