package dev.fermata.channels;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The sending side of a {@link Channel}. Do not implement it. */
public interface SendChannel<T extends @Nullable Object> {
    /**
     * Suspends until there is room, or a receiver. As in kotlinx.coroutines, it is a cancellation point only when it has
     * to wait, and it may then throw although the element was delivered.
     *
     * @throws ClosedSendChannelException if the channel is closed. If that had a cause, the cause is thrown instead.
     */
    void send(T element);

    /** Sends if that needs no waiting. Any thread may call it. If it fails, the element stays the caller's. */
    ChannelResult<T> trySend(T element);

    /** Refuses further sends. What was sent before, or is waiting to be, can still be received. Returns false if it was closed already. */
    boolean close();

    /** As {@link #close()}. Receivers get the cause thrown once the elements have run out. */
    boolean close(@Nullable Throwable cause);

    /** Whether it has been closed or cancelled. It may still hold elements. */
    boolean isClosedForSend();

    /** Calls the handler when the channel is closed or cancelled, with the cause or null, or at once if it has been. */
    void invokeOnClose(Consumer<? super @Nullable Throwable> handler);
}
