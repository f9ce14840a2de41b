package dev.fermata.flow;

import org.jspecify.annotations.Nullable;

/** Where a flow's own code puts its values. */
@FunctionalInterface
public interface FlowCollector<T extends @Nullable Object> {
    /**
     * Passes the value downstream, and returns when that has dealt with it. Always a cancellation point.
     *
     * @throws IllegalStateException if it is called from another coroutine or context than the flow's, or after an
     *     earlier call has thrown
     */
    void emit(T value);

    /** Collects the flow, and emits each of its values. */
    default void emitAll(Flow<? extends T> flow) {
        flow.collect(this::emit);
    }
}
