package dev.fermata.channels;

/** A send to a channel that was closed without a cause. */
public final class ClosedSendChannelException extends IllegalStateException {
    private static final long serialVersionUID = 1;

    /** The message should name the channel. */
    public ClosedSendChannelException(String message) {
        super(message);
    }
}
