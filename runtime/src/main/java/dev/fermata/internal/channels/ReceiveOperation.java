package dev.fermata.internal.channels;

import dev.fermata.channels.ChannelResult;
import dev.fermata.channels.ClosedReceiveChannelException;
import dev.fermata.internal.CallerTraces;
import dev.fermata.internal.stack.StackReserve;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.internal.waits.Operation;
import org.jspecify.annotations.Nullable;

/** The taking of one element from a channel. */
final class ReceiveOperation<T extends @Nullable Object> extends Operation<ChannelResult<T>> {
    /** Which closings are thrown, as against returned. */
    enum Throws {
        ANY_CLOSING,
        CAUSE_OF_CLOSING,
        NOTHING
    }

    private final ChannelCore<T> channel;
    private final Throws throwing;
    ChannelResult<T> outcome = ChannelResult.failure();

    ReceiveOperation(ChannelCore<T> channel, Throws throwing) {
        this.channel = channel;
        this.throwing = throwing;
    }

    ChannelResult<T> tryNow() {
        StackReserve.checkForStep();
        attempt();
        return outcome;
    }

    @Override
    protected boolean attempt() {
        return channel.poll(this);
    }

    @Override
    protected void withdraw() {
        channel.withdraw(this);
    }

    @Override
    protected @Nullable Throwable failure() {
        if (!outcome.isClosed() || throwing == Throws.NOTHING) {
            return null;
        }
        Throwable cause = outcome.exceptionOrNull();
        return cause != null || throwing == Throws.CAUSE_OF_CLOSING
                ? cause
                : new ClosedReceiveChannelException(channel + " is closed");
    }

    @Override
    protected ChannelResult<T> result() {
        Throwable failure = failure();
        if (failure != null) {
            throw Unchecked.rethrow(failure == outcome.exceptionOrNull() ? CallerTraces.add(failure) : failure);
        }
        return outcome;
    }

    @Override
    protected void onDropped() {
        if (outcome.isSuccess()) {
            channel.undelivered(outcome.getOrThrow());
        }
    }

    @Override
    public String kind() {
        return "RECEIVE";
    }

    @Override
    public String describe() {
        return "an element of " + channel;
    }

    @Override
    public boolean endsFromOutside() {
        return channel.fedFromOutside;
    }
}
