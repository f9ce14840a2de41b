package dev.fermata.channels;

import dev.fermata.internal.CallerTraces;
import dev.fermata.internal.util.Unchecked;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The outcome of an operation that does not throw for a closed channel: a success, a channel that is full or empty, or a closed one. */
public final class ChannelResult<T extends @Nullable Object> {
    private enum Outcome {
        SUCCESS,
        NOT_READY,
        CLOSED
    }

    private final Outcome outcome;
    private final @Nullable Object value;
    private final @Nullable Throwable cause;

    private ChannelResult(Outcome outcome, @Nullable Object value, @Nullable Throwable cause) {
        this.outcome = outcome;
        this.value = value;
        this.cause = cause;
    }

    /** The element was sent or received. */
    public static <T extends @Nullable Object> ChannelResult<T> success(T value) {
        return new ChannelResult<>(Outcome.SUCCESS, value, null);
    }

    /** The channel was full or empty. */
    public static <T extends @Nullable Object> ChannelResult<T> failure() {
        return new ChannelResult<>(Outcome.NOT_READY, null, null);
    }

    /** The channel was closed, with this cause or none. */
    public static <T extends @Nullable Object> ChannelResult<T> closed(@Nullable Throwable cause) {
        return new ChannelResult<>(Outcome.CLOSED, null, cause);
    }

    /** Whether the element was sent or received. */
    public boolean isSuccess() {
        return outcome == Outcome.SUCCESS;
    }

    /** Whether it is anything but a success, a closed channel included. */
    public boolean isFailure() {
        return !isSuccess();
    }

    /** Whether it failed because the channel was closed. */
    public boolean isClosed() {
        return outcome == Outcome.CLOSED;
    }

    /** The element that was sent or received, or null. */
    public @Nullable T getOrNull() {
        return Unchecked.cast(value);
    }

    /** The element that was sent or received. Otherwise it throws the cause of the closing, or {@link IllegalStateException}. */
    public T getOrThrow() {
        if (!isSuccess()) {
            throw Unchecked.rethrow(
                    cause != null
                            ? CallerTraces.add(cause)
                            : new IllegalStateException("There is no element: the channel was "
                                    + (isClosed() ? "closed" : "full or empty")));
        }
        return Unchecked.cast(value);
    }

    /** The cause with which the channel was closed, if it was closed with one. */
    public @Nullable Throwable exceptionOrNull() {
        return cause;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof ChannelResult<?> that
                && that.outcome == outcome
                && Objects.equals(that.value, value)
                && that.cause == cause;
    }

    @Override
    public int hashCode() {
        return Objects.hash(outcome, value, cause);
    }

    @Override
    public String toString() {
        return isSuccess() ? "Success(" + value + ")" : isClosed() ? "Closed(" + cause + ")" : "Failure";
    }
}
