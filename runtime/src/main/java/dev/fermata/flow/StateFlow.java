package dev.fermata.flow;

import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A hot flow that always has a value. A collector gets that at once, and then each change. A slow one skips to the
 * latest, and an equal value is no change. Do not implement it.
 */
public interface StateFlow<T extends @Nullable Object> extends SharedFlow<T> {
    /** The present value. Any thread may read it. */
    T value();

    @Override
    default List<T> replayCache() {
        return Collections.singletonList(value());
    }
}
