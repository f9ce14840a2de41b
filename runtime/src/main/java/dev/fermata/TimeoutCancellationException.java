package dev.fermata;

import java.util.concurrent.CancellationException;

/** Cancels the block of {@link Coroutines#withTimeout} when its time is up. */
public final class TimeoutCancellationException extends CancellationException {
    private static final long serialVersionUID = 1;

    /** Fermata makes these itself. Make one to stand in for a timeout in a test. */
    public TimeoutCancellationException(String message) {
        super(message);
    }
}
