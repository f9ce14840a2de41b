package dev.fermata.internal.flow;

import dev.fermata.flow.MutableStateFlow;
import dev.fermata.internal.stack.StackReserve;
import dev.fermata.internal.util.NullSentinel;
import dev.fermata.internal.waits.Operation;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The implementation of {@link MutableStateFlow}. */
public final class StateFlowImpl<T extends @Nullable Object> extends AbstractSharedFlow<T>
        implements MutableStateFlow<T> {
    /** Written under the lock. */
    private volatile T value;

    public StateFlowImpl(T initial) {
        super("StateFlow");
        value = initial;
    }

    @Override
    public T value() {
        return value;
    }

    @Override
    public void setValue(T newValue) {
        change(false, newValue, newValue);
    }

    @Override
    public boolean compareAndSet(T expected, T newValue) {
        return change(true, expected, newValue);
    }

    private boolean change(boolean compare, T expected, T newValue) {
        StackReserve.checkForStep();
        List<? extends Operation<?>> collectors = List.of();
        synchronized (this) {
            if (compare && !Objects.equals(value, expected)) {
                return false;
            }
            if (!Objects.equals(value, newValue)) {
                value = newValue;
                collectors = claimCollectors();
            }
        }
        collectors.forEach(Operation::wake);
        return true;
    }

    @Override
    public void emit(T newValue) {

        setValue(newValue);
    }

    @Override
    public boolean tryEmit(T newValue) {
        setValue(newValue);
        return true;
    }

    @Override
    public void resetReplayCache() {
        throw new UnsupportedOperationException("A StateFlow always has a value. Set it to the initial one instead.");
    }

    @Override
    public MutableStateFlow<T> named(String name) {
        rename(name);
        return this;
    }

    @Override
    Subscription subscribe() {
        return new Subscription() {
            private @Nullable Object seen;

            @Override
            public boolean hasNews() {
                return seen == null || !Objects.equals(NullSentinel.<T>unwrap(seen), value);
            }

            @Override
            public @Nullable Object take() {
                if (!hasNews()) {
                    return null;
                }
                seen = NullSentinel.wrap(value);
                return seen;
            }

            @Override
            public void close() {}
        };
    }
}
