package dev.fermata.internal.channels;

import static java.util.Objects.requireNonNull;

import dev.fermata.channels.BufferOverflow;
import dev.fermata.channels.Channel;
import dev.fermata.channels.ChannelResult;
import dev.fermata.internal.util.NamedPrimitive;
import dev.fermata.internal.util.NullSentinel;
import dev.fermata.internal.waits.UserHandlers;
import dev.fermata.internal.waits.WaitQueue;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The state of a channel. Its monitor guards everything, and wake-ups and handlers wait until that is released.
 *
 * <p>Senders wait only while the buffer is full, and receivers only while it is empty. Both wait at once only as clauses
 * of one select. Receivers never wait on a closed channel; senders may, and their elements are still delivered.
 */
final class ChannelCore<T extends @Nullable Object> extends NamedPrimitive {
    private static final int DEFAULT_CAPACITY = 64;

    private final int capacity;
    private final BufferOverflow overflow;
    private final ArrayDeque<Object> buffer = new ArrayDeque<>(2);
    private final WaitQueue<SendOperation<T>> senders = new WaitQueue<>();
    private final WaitQueue<ReceiveOperation<T>> receivers = new WaitQueue<>();
    private final List<Consumer<? super @Nullable Throwable>> closeHandlers = new ArrayList<>();

    /** Not null once the channel is closed. */
    private @Nullable ChannelResult<T> closed;

    volatile @Nullable Consumer<? super T> undeliveredHandler;

    /** Told when a receiver is given the cause of the closing. */
    volatile @Nullable Runnable onClosingSeen;

    /** Whether the senders are threads that are no coroutines. */
    volatile boolean fedFromOutside;

    ChannelCore(int wanted, BufferOverflow onOverflow) {
        super("Channel");
        check(wanted, onOverflow);
        boolean drops = onOverflow != BufferOverflow.SUSPEND;
        overflow = wanted == Channel.CONFLATED ? BufferOverflow.DROP_OLDEST : onOverflow;
        capacity = wanted == Channel.CONFLATED || (drops && wanted <= 0)
                ? 1
                : wanted == Channel.BUFFERED ? DEFAULT_CAPACITY : wanted;
    }

    static void check(int capacity, BufferOverflow overflow) {
        if (capacity < Channel.BUFFERED) {
            throw new IllegalArgumentException(
                    "A capacity is a number of elements or one of Channel's constants, not " + capacity);
        }
        if (requireNonNull(overflow, "overflow") != BufferOverflow.SUSPEND && capacity == Channel.CONFLATED) {
            throw new IllegalArgumentException(
                    "CONFLATED already says what happens on overflow. Use a capacity of 1 with " + overflow);
        }
    }

    void name(String name) {
        rename(name);
    }

    boolean makesSendersWait() {
        return overflow == BufferOverflow.SUSPEND && capacity != Channel.UNLIMITED;
    }

    boolean offer(SendOperation<T> send) {
        ReceiveOperation<T> receiver = null;
        Object dropped = null;
        synchronized (this) {
            if (closed != null) {
                send.refusal = closed;
                return true;
            }
            receiver = receivers.claimFirst(send);
            if (receiver == null) {
                Object element = NullSentinel.wrap(send.element);
                if (buffer.size() < capacity) {
                    buffer.addLast(element);
                } else if (overflow == BufferOverflow.SUSPEND) {
                    return senders.add(send);
                } else if (overflow == BufferOverflow.DROP_OLDEST) {
                    dropped = buffer.removeFirst();
                    buffer.addLast(element);
                } else {
                    dropped = element;
                }
            }
        }
        if (receiver != null) {
            receiver.outcome = ChannelResult.success(send.element);
            receiver.wake();
        } else if (dropped != null) {
            undelivered(NullSentinel.unwrap(dropped));
        }
        return true;
    }

    boolean poll(ReceiveOperation<T> receive) {
        SendOperation<T> sender;
        synchronized (this) {
            sender = senders.claimFirst(receive);
            if (sender != null) {
                buffer.addLast(NullSentinel.wrap(sender.element));
            }
            if (!buffer.isEmpty()) {
                receive.outcome = ChannelResult.success(NullSentinel.<T>unwrap(buffer.removeFirst()));
            } else if (closed != null) {
                receive.outcome = closed;
            } else {
                return receivers.add(receive);
            }
        }
        if (sender != null) {
            sender.wake();
        } else if (receive.outcome.isClosed()) {
            noteClosingSeen();
        }
        return true;
    }

    synchronized void withdraw(SendOperation<T> send) {
        senders.remove(send);
    }

    synchronized void withdraw(ReceiveOperation<T> receive) {
        receivers.remove(receive);
    }

    /** Returns whether this call closed it. Discarding also works on a channel that is closed already. */
    boolean close(@Nullable Throwable cause, boolean discard) {

        boolean first;
        ChannelResult<T> outcome;
        List<ReceiveOperation<T>> waitingReceivers;
        List<SendOperation<T>> waitingSenders = List.of();
        List<Object> discarded = List.of();
        List<Consumer<? super @Nullable Throwable>> handlers;
        synchronized (this) {
            first = closed == null;
            outcome = closed == null ? ChannelResult.closed(cause) : closed;
            closed = outcome;
            waitingReceivers = receivers.claimAll();
            handlers = List.copyOf(closeHandlers);
            closeHandlers.clear();
            if (discard) {
                waitingSenders = senders.claimAll();
                discarded = List.copyOf(buffer);
                buffer.clear();
            }
        }
        // The newest first, as in kotlinx.coroutines.
        for (int i = waitingSenders.size() - 1; i >= 0; i--) {
            undelivered(waitingSenders.get(i).element);
        }
        for (int i = discarded.size() - 1; i >= 0; i--) {
            undelivered(NullSentinel.unwrap(discarded.get(i)));
        }
        for (SendOperation<T> sender : waitingSenders) {
            sender.refusal = outcome;
            sender.released = true;
            sender.wake();
        }
        for (ReceiveOperation<T> receiver : waitingReceivers) {
            receiver.outcome = outcome;
            noteClosingSeen();
            receiver.wake();
        }
        handlers.forEach(handler -> UserHandlers.run(() -> handler.accept(cause)));
        return first;
    }

    void onClose(Consumer<? super @Nullable Throwable> handler) {
        ChannelResult<T> outcome;
        synchronized (this) {
            outcome = closed;
            if (outcome == null) {
                closeHandlers.add(handler);
                return;
            }
        }
        handler.accept(outcome.exceptionOrNull());
    }

    private void noteClosingSeen() {
        Runnable listener = onClosingSeen;
        if (listener != null) {
            listener.run();
        }
    }

    void undelivered(T element) {
        Consumer<? super T> handler = undeliveredHandler;
        if (handler != null) {
            UserHandlers.run(() -> handler.accept(element));
        }
    }

    synchronized boolean isClosed() {
        return closed != null;
    }

    /** Whether the channel has nothing to give, and is closed or open as asked. */
    synchronized boolean isDrained(boolean andClosed) {
        return buffer.isEmpty() && senders.isEmpty() && (closed != null) == andClosed;
    }
}
