package dev.fermata.flow;

import dev.fermata.internal.flow.ReadonlyStateFlow;
import dev.fermata.internal.flow.StateFlowImpl;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A {@link StateFlow} that any coroutine or thread can set. Setting never suspends. Do not implement it. */
public interface MutableStateFlow<T extends @Nullable Object> extends StateFlow<T>, MutableSharedFlow<T> {
    /** A state that begins with this value. */
    static <T extends @Nullable Object> MutableStateFlow<T> of(T initial) {
        return new StateFlowImpl<>(initial);
    }

    /** Replaces the value. Collectors hear of it only if it does not equal the last. */
    void setValue(T value);

    /** Sets the value if it equals the expected one. */
    boolean compareAndSet(T expected, T value);

    /** Changes the value atomically, and returns the new one. The function may be called more than once. */
    default T update(UnaryOperator<T> change) {
        while (true) {
            T before = value();
            T after = change.apply(before);
            if (compareAndSet(before, after)) {
                return after;
            }
        }
    }

    /** @throws UnsupportedOperationException always, since a state has no empty form */
    @Override
    void resetReplayCache();

    @Override
    MutableStateFlow<T> named(String name);

    /** A view that cannot be set. */
    default StateFlow<T> asStateFlow() {
        return new ReadonlyStateFlow<>(this);
    }
}
