package dev.fermata.http;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.CancellationException;
import java.util.function.Supplier;
import java.util.stream.Stream;
import okio.AsyncTimeout;
import okio.Timeout;

/**
 * Tells a call that someone cancelled from one that failed. OkHttp gives an {@link IOException} for both, and also marks a
 * call as cancelled when it times out or crashes. Those two must stay failures, since a cancellation ends a coroutine quietly.
 */
final class CallFailures {
    /** Causes can form a cycle. */
    private static final int MAX_CAUSES = 16;

    private CallFailures() {}

    /** What to throw for a failure that OkHttp or Retrofit passed to a callback. */
    static Throwable classify(Throwable failure, boolean callIsCancelled, Supplier<Timeout> callTimeout) {
        if (!(failure instanceof IOException io && isCancellation(io, callIsCancelled))) {
            return failure;
        }
        // OkHttp does not name the timeout in the failure of an interceptor that has left a response open.
        boolean timedOut = callTimeout.get() instanceof AsyncTimeout timer && timer.exit();
        return timedOut ? failure : cancellation(failure);
    }

    static boolean isCancellation(IOException failure, boolean callIsCancelled) {
        return callIsCancelled && !isCrash(failure) && !isTimeout(failure);
    }

    static Throwable cancellation(Throwable cause) {
        return new CancellationException("The HTTP call was cancelled").initCause(cause);
    }

    /** Whether an interceptor, a request body or the like threw something unchecked. Only the message says so. */
    static boolean isCrash(IOException failure) {
        String message = failure.getMessage();
        return message != null && message.startsWith("canceled due to ");
    }

    /** A body that an interceptor supplied may have wrapped the timeout. */
    private static boolean isTimeout(IOException failure) {
        return Stream.<Throwable>iterate(failure, cause -> cause != null, Throwable::getCause)
                .limit(MAX_CAUSES)
                .anyMatch(InterruptedIOException.class::isInstance);
    }
}
