package dev.fermata.internal.waits;

import static java.util.Objects.requireNonNull;

import dev.fermata.Deferred;
import dev.fermata.internal.CallerTraces;
import dev.fermata.internal.CancellationCauses;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.JobNode;
import dev.fermata.internal.WaitDescription;
import dev.fermata.internal.util.Unchecked;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** Bridges to {@link CompletionStage}. Cancellation passes both ways. */
public final class FutureAdapters {
    private static final WaitDescription FUTURE = new ExternalWait("FUTURE", "a future");

    private FutureAdapters() {}

    @SuppressWarnings("FutureReturnValueIgnored") // The callback cannot throw.
    public static <T extends @Nullable Object> T await(CompletionStage<T> stage) {
        Fiber fiber = Fiber.require("await");
        CompletableFuture<T> future = stage.toCompletableFuture();
        if (future.isDone()) {
            try {
                return future.join();
            } catch (CompletionException | CancellationException e) {
                // Asked this way, the future gives the object that it was failed with, not a copy.
                throw Unchecked.rethrow(CallerTraces.add(unwrap(requireNonNull(
                        future.handle((value, failure) -> failure).join()))));
            }
        }
        return CancellableContinuation.await(fiber, FUTURE, continuation -> {
            future.whenComplete((value, failure) -> {
                if (failure == null) {
                    continuation.resume(value);
                } else {
                    continuation.resumeWithException(unwrap(failure));
                }
            });
            continuation.invokeOnCancellation(() -> future.cancel(false));
        });
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The callback cannot throw.
    public static <T extends @Nullable Object> CompletableFuture<T> from(Deferred<T> deferred) {
        CompletableFuture<T> future = new CompletableFuture<>();
        deferred.invokeOnCompletion(ended -> {
            try {
                future.complete(deferred.getCompleted());
            } catch (Throwable failure) {
                future.completeExceptionally(failure);
            }
        });
        JobNode job = JobNode.of(deferred);
        future.whenComplete((value, failure) -> {
            if (!job.isCompleted()) {
                job.fail(
                        failure == null
                                ? job.plainCancellation()
                                : CancellationCauses.asCancellation(
                                        failure, "The future of " + job.label() + " was failed"));
            }
        });
        return future;
    }

    private static Throwable unwrap(Throwable failure) {
        return failure instanceof CompletionException && failure.getCause() != null ? failure.getCause() : failure;
    }
}
