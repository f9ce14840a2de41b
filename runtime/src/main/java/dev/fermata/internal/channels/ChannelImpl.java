package dev.fermata.internal.channels;

import static java.util.Objects.requireNonNull;

import dev.fermata.channels.BufferOverflow;
import dev.fermata.channels.Channel;
import dev.fermata.channels.ChannelResult;
import dev.fermata.channels.ClosedReceiveChannelException;
import dev.fermata.internal.stack.StackReserve;
import java.util.Iterator;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The methods of {@link Channel}, each as an operation on its core. */
public class ChannelImpl<T extends @Nullable Object> implements Channel<T> {
    final ChannelCore<T> core;

    public ChannelImpl(int capacity, BufferOverflow overflow) {
        core = new ChannelCore<>(capacity, overflow);
    }

    /** Throws if no channel can be made of these. */
    public static void check(int capacity, BufferOverflow overflow) {
        ChannelCore.check(capacity, overflow);
    }

    /** Tells a test's clock that threads outside the test are the senders. */
    public final void markFedFromOutside() {
        core.fedFromOutside = true;
    }

    @Override
    public final Channel<T> named(String name) {
        core.name(name);
        return this;
    }

    @Override
    public final Channel<T> onUndeliveredElement(Consumer<? super T> handler) {
        core.undeliveredHandler = requireNonNull(handler, "handler");
        return this;
    }

    @Override
    public final void send(T element) {
        new SendOperation<>(core, element).perform("send");
    }

    @Override
    public final ChannelResult<T> trySend(T element) {
        return new SendOperation<>(core, element).tryNow();
    }

    @Override
    public final T receive() {
        return new ReceiveOperation<>(core, ReceiveOperation.Throws.ANY_CLOSING)
                .perform("receive")
                .getOrThrow();
    }

    @Override
    public final ChannelResult<T> receiveCatching() {
        return new ReceiveOperation<>(core, ReceiveOperation.Throws.NOTHING).perform("receiveCatching");
    }

    @Override
    public final ChannelResult<T> tryReceive() {
        return new ReceiveOperation<>(core, ReceiveOperation.Throws.NOTHING).tryNow();
    }

    @Override
    public final Iterator<T> iterator() {
        return new Iterator<>() {
            private @Nullable ChannelResult<T> taken;

            @Override
            public boolean hasNext() {
                if (taken == null) {
                    taken = new ReceiveOperation<>(core, ReceiveOperation.Throws.CAUSE_OF_CLOSING)
                            .perform("A loop over a channel");
                }
                return taken.isSuccess();
            }

            @Override
            public T next() {
                if (!hasNext()) {
                    throw new ClosedReceiveChannelException(core + " is closed");
                }
                T element = requireNonNull(taken).getOrThrow();
                taken = null;
                return element;
            }
        };
    }

    @Override
    public final boolean close() {
        return close(null);
    }

    @Override
    public final boolean close(@Nullable Throwable cause) {
        StackReserve.checkForStep();
        return core.close(cause, false);
    }

    @Override
    public final void cancel() {
        StackReserve.checkForStep();
        cancel(new CancellationException(core + " was cancelled"));
    }

    @Override
    public void cancel(CancellationException cause) {
        StackReserve.checkForStep();
        core.close(requireNonNull(cause, "cause"), true);
    }

    @Override
    public final void invokeOnClose(Consumer<? super @Nullable Throwable> handler) {
        core.onClose(requireNonNull(handler, "handler"));
    }

    @Override
    public final boolean isClosedForSend() {
        return core.isClosed();
    }

    @Override
    public final boolean isClosedForReceive() {
        return core.isDrained(true);
    }

    @Override
    public final boolean isEmpty() {
        return core.isDrained(false);
    }

    @Override
    public final String toString() {
        return core.toString();
    }
}
