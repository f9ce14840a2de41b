package dev.fermata.internal.flow;

import dev.fermata.flow.MutableSharedFlow;
import dev.fermata.flow.StateFlow;
import org.jspecify.annotations.Nullable;

/** A hot flow that always replays one value, seen without its means of emitting. */
public class ReadonlyStateFlow<T extends @Nullable Object> extends ReadonlySharedFlow<T> implements StateFlow<T> {
    public ReadonlyStateFlow(MutableSharedFlow<T> source) {
        super(source);
    }

    @Override
    public final T value() {
        return replayCache().get(0);
    }
}
