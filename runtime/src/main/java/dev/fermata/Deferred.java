package dev.fermata;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A {@link Job} with a result. */
public interface Deferred<T extends @Nullable Object> extends Job {
    /**
     * Suspends until the result is there, starting the job if it is lazy. A failure is thrown as the same object, even
     * if it is checked. As in kotlinx.coroutines, this is a cancellation point only when it has to wait.
     */
    T await();

    /** As {@link #await()}, declaring a checked exception so that it can be caught. */
    default <X extends Throwable> T await(Class<X> declared) throws X {
        return await();
    }

    /**
     * The result, or the failure thrown, without suspending.
     *
     * @throws IllegalStateException if the job has not ended
     */
    T getCompleted();

    /** A future with this job's outcome. Cancelling either one, or completing the future, cancels what is left of the other. */
    CompletableFuture<T> asCompletableFuture();
}
