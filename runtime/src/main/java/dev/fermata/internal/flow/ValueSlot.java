package dev.fermata.internal.flow;

import static java.util.Objects.requireNonNull;

import dev.fermata.flow.FlowCollector;
import dev.fermata.internal.util.NullSentinel;
import org.jspecify.annotations.Nullable;

/** A variable that a lambda can change, and that knows whether it has a value. Confined to one coroutine. */
final class ValueSlot<T extends @Nullable Object> {
    private @Nullable Object wrapped;

    static <T extends @Nullable Object> ValueSlot<T> of(T initial) {
        ValueSlot<T> cell = new ValueSlot<>();
        cell.set(initial);
        return cell;
    }

    boolean isSet() {
        return wrapped != null;
    }

    T get() {
        return NullSentinel.unwrap(requireNonNull(wrapped));
    }

    @Nullable
    T getOrNull() {
        return isSet() ? get() : null;
    }

    /** Returns the value. */
    T set(T value) {
        wrapped = NullSentinel.wrap(value);
        return value;
    }

    /** Emits the value, if there is one, and forgets it. */
    void flushTo(FlowCollector<T> out) {
        if (isSet()) {
            T value = get();
            wrapped = null;
            out.emit(value);
        }
    }
}
