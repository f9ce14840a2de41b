package dev.fermata.channels;

import java.util.NoSuchElementException;

/** A receive from a channel that was closed without a cause, and has no elements left. */
public final class ClosedReceiveChannelException extends NoSuchElementException {
    private static final long serialVersionUID = 1;

    /** The message should name the channel. */
    public ClosedReceiveChannelException(String message) {
        super(message);
    }
}
