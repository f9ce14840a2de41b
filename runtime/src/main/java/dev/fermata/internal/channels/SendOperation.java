package dev.fermata.internal.channels;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElseGet;

import dev.fermata.channels.ChannelResult;
import dev.fermata.channels.ClosedSendChannelException;
import dev.fermata.internal.CallerTraces;
import dev.fermata.internal.stack.StackReserve;
import dev.fermata.internal.util.NullSentinel;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.internal.waits.Operation;
import org.jspecify.annotations.Nullable;

/** One element on its way into a channel. */
final class SendOperation<T extends @Nullable Object> extends Operation<Boolean> {
    final T element;
    private final ChannelCore<T> channel;

    /** Not null if the channel turned out to be closed. */
    @Nullable
    ChannelResult<T> refusal;

    /** Whether the channel has already handed the element to the undelivered handler. */
    boolean released;

    SendOperation(ChannelCore<T> channel, T element) {
        this.channel = channel;
        this.element = element;
    }

    ChannelResult<T> tryNow() {
        StackReserve.checkForStep();
        if (!attempt()) {
            return ChannelResult.failure();
        }
        return refusal == null ? ChannelResult.success(element) : ChannelResult.closed(failure());
    }

    @Override
    protected boolean attempt() {
        return channel.offer(this);
    }

    @Override
    protected boolean mayWait() {
        return channel.makesSendersWait();
    }

    @Override
    protected void withdraw() {
        channel.withdraw(this);
    }

    @Override
    protected @Nullable Throwable failure() {
        return refusal == null
                ? null
                : requireNonNullElseGet(
                        refusal.exceptionOrNull(), () -> new ClosedSendChannelException(channel + " is closed"));
    }

    @Override
    protected Boolean result() {
        Throwable failure = failure();
        if (failure != null) {
            if (!released) {
                channel.undelivered(element);
            }
            throw Unchecked.rethrow(
                    failure == requireNonNull(refusal).exceptionOrNull() ? CallerTraces.add(failure) : failure);
        }
        return true;
    }

    @Override
    protected Object cargo() {
        return NullSentinel.wrap(element);
    }

    @Override
    protected void onCancelled() {
        channel.undelivered(element);
    }

    @Override
    public String kind() {
        return "SEND";
    }

    @Override
    public String describe() {
        return "room in " + channel;
    }
}
