package dev.fermata.channels;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineStart;
import dev.fermata.Effect;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.channels.ChannelImpl;
import dev.fermata.internal.channels.ProducerChannel;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A queue between coroutines. Senders and receivers are each served in the order in which they came. Null is a fine
 * element. A send happens-before its element is received. Do not implement it.
 */
public interface Channel<T extends @Nullable Object> extends SendChannel<T>, ReceiveChannel<T> {
    /** The capacity of a channel in which each send waits for its receive. */
    int RENDEZVOUS = 0;

    /** The capacity of a channel whose senders never wait. */
    int UNLIMITED = Integer.MAX_VALUE;

    /** The capacity of a channel that keeps only the latest element. */
    int CONFLATED = -1;

    /** The default capacity: 64, or 1 if elements are dropped on overflow. */
    int BUFFERED = -2;

    /** A channel with no buffer: each send waits for its receive. */
    static <T extends @Nullable Object> Channel<T> rendezvous() {
        return buffered(RENDEZVOUS);
    }

    /** A channel whose buffer grows, so that senders never wait. */
    static <T extends @Nullable Object> Channel<T> unlimited() {
        return buffered(UNLIMITED);
    }

    /** A channel that keeps only the latest element, so that senders never wait. */
    static <T extends @Nullable Object> Channel<T> conflated() {
        return buffered(CONFLATED);
    }

    /** The capacity is a number of elements, or one of the constants here. */
    static <T extends @Nullable Object> Channel<T> buffered(int capacity) {
        return buffered(capacity, BufferOverflow.SUSPEND);
    }

    /** A channel that drops on overflow holds at least one element. */
    static <T extends @Nullable Object> Channel<T> buffered(int capacity, BufferOverflow overflow) {
        return new ChannelImpl<>(capacity, overflow);
    }

    /** As {@link #produce(CoroutineContext, int, Effect)}, by rendezvous. */
    static <T extends @Nullable Object> ReceiveChannel<T> produce(Effect<ProducerScope<T>, ?> body) {
        return produce(CoroutineContext.EMPTY, RENDEZVOUS, body);
    }

    /**
     * Launches a child of the calling coroutine that sends into a new channel. The channel is closed when the child ends,
     * with its failure if it fails. Cancelling the channel cancels the child.
     */
    static <T extends @Nullable Object> ReceiveChannel<T> produce(
            CoroutineContext context, int capacity, Effect<ProducerScope<T>, ?> body) {
        return ProducerChannel.start(
                Fiber.require("produce").scope().launchScope().launchContext(context),
                CoroutineStart.DEFAULT,
                capacity,
                BufferOverflow.SUSPEND,
                body);
    }

    /** Gives the channel a name for dumps, and returns it. */
    Channel<T> named(String name);

    /**
     * Sets what releases an element that was given to the channel and will reach no receiver, and returns the channel.
     * That is an element dropped on overflow, discarded by {@code cancel}, refused because the channel is closed, or in
     * the hands of a send or a receive that is cancelled. The handler runs on any thread, and must not suspend.
     */
    Channel<T> onUndeliveredElement(Consumer<? super T> handler);
}
