package dev.fermata.internal.flow;

import static java.util.Objects.requireNonNull;

import dev.fermata.Effect;
import dev.fermata.flow.Flow;
import dev.fermata.flow.FlowCollector;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.util.Unchecked;
import org.jspecify.annotations.Nullable;

/** A flow made of the runtime's own code, which keeps the rules of flows without being checked. */
final class UnsafeFlow<T extends @Nullable Object> implements Flow<T> {
    private final Effect<FlowCollector<T>, ?> body;

    private UnsafeFlow(Effect<FlowCollector<T>, ?> body) {
        this.body = body;
    }

    static <T extends @Nullable Object> Flow<T> of(Effect<FlowCollector<T>, ?> body) {
        return new UnsafeFlow<>(body);
    }

    @Override
    public <X extends Throwable> void collect(Effect<? super T, X> action) {
        Fiber.require("collect");
        Unchecked.accept(body, collectorOf(action));
    }

    static <T extends @Nullable Object> FlowCollector<T> collectorOf(Effect<? super T, ?> action) {
        requireNonNull(action, "action");
        return value -> Unchecked.accept(action, value);
    }
}
