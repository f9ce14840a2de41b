package dev.fermata;

import java.util.concurrent.CancellationException;

/** Cancels the block of {@link Coroutines#withTimeout} when its time is up. */
public final class TimeoutCancellationException extends CancellationException {
    private static final long serialVersionUID = 1;

    public TimeoutCancellationException(String message) {
        super(message);
    }
}
