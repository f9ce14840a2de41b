package dev.fermata.channels;

import dev.fermata.Effect;
import dev.fermata.internal.CancellationCauses;
import dev.fermata.internal.Fiber;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** The receiving side of a {@link Channel}. A for loop over it suspends for each element, until it is closed. Do not implement it. */
public interface ReceiveChannel<T extends @Nullable Object> extends Iterable<T> {
    /**
     * Suspends until there is an element. As in kotlinx.coroutines, it is a cancellation point only when it has to wait.
     *
     * @throws ClosedReceiveChannelException if the channel is closed and empty. If that had a cause, the cause is thrown instead.
     */
    T receive();

    /** As {@link #receive()}, but a closed channel is a result. */
    ChannelResult<T> receiveCatching();

    /** Receives if that needs no waiting. Any thread may call it. */
    ChannelResult<T> tryReceive();

    /** Closes the channel, discards its elements, and cancels the senders that wait. */
    void cancel();

    /** As {@link #cancel()}. Whoever waits on the channel or uses it later gets the cause thrown. */
    void cancel(CancellationException cause);

    /** Whether it is closed and has no elements left. */
    boolean isClosedForReceive();

    /** Whether it is open and a receiver would have to wait. */
    boolean isEmpty();

    /** Passes each element to the action. However that ends, the channel is cancelled, which stops its producer and tells it why. */
    default <X extends Throwable> void consumeEach(Effect<? super T, X> action) throws X {
        Fiber.require("consumeEach");
        try {
            for (T element : this) {
                action.accept(element);
            }
        } catch (Throwable failure) {
            cancel(CancellationCauses.asCancellation(failure, "The channel's consumer has failed"));
            throw failure;
        }
        cancel();
    }

    /** Consumes all elements. */
    default List<T> toList() {
        List<T> elements = new ArrayList<>();
        consumeEach(elements::add);
        return elements;
    }
}
