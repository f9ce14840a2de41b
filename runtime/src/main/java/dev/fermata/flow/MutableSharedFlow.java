package dev.fermata.flow;

import dev.fermata.channels.BufferOverflow;
import dev.fermata.internal.flow.ReadonlySharedFlow;
import dev.fermata.internal.flow.SharedFlowImpl;
import org.jspecify.annotations.Nullable;

/** A {@link SharedFlow} that any coroutine or thread can emit to. Do not implement it. */
public interface MutableSharedFlow<T extends @Nullable Object> extends SharedFlow<T>, FlowCollector<T> {
    /** With no buffer: an emit waits until every collector has taken the value. */
    static <T extends @Nullable Object> MutableSharedFlow<T> create() {
        return create(0);
    }

    /** A new collector first gets up to this many of the latest values. */
    static <T extends @Nullable Object> MutableSharedFlow<T> create(int replay) {
        return create(replay, 0, BufferOverflow.SUSPEND);
    }

    /** The slowest collector may fall {@code replay + extraBufferCapacity} values behind before the overflow policy applies. */
    static <T extends @Nullable Object> MutableSharedFlow<T> create(
            int replay, int extraBufferCapacity, BufferOverflow overflow) {
        return new SharedFlowImpl<>(replay, extraBufferCapacity, overflow);
    }

    /** Suspends while the buffer is full, and is a cancellation point only then. With no collector it never waits. */
    @Override
    void emit(T value);

    /** Emits if that needs no waiting. Any thread may call it. */
    boolean tryEmit(T value);

    /** How many collectors there are. Its own collectors see every change. */
    StateFlow<Integer> subscriptionCount();

    /** Forgets what new collectors would get. Present ones still get all that they have not yet taken. */
    void resetReplayCache();

    /** Gives the flow a name for dumps, and returns it. */
    MutableSharedFlow<T> named(String name);

    /** A view that cannot emit. */
    default SharedFlow<T> asSharedFlow() {
        return new ReadonlySharedFlow<>(this);
    }
}
