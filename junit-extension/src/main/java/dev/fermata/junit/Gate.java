package dev.fermata.junit;

import static dev.fermata.Coroutines.await;

import dev.fermata.channels.Channel;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An answer that holds every call until the test lets them through. Once open, it stays open. */
public final class Gate<T extends @Nullable Object> extends SuspendingAnswer<T> {
    private final Channel<Boolean> latch;
    private final CompletableFuture<T> outcome;

    Gate() {
        this(Channel.<Boolean>rendezvous().named("a mock's gate"), new CompletableFuture<>());
    }

    private Gate(Channel<Boolean> latch, CompletableFuture<T> outcome) {
        super(() -> {
            latch.receiveCatching();
            return await(outcome);
        });
        this.latch = latch;
        this.outcome = outcome;
    }

    /** Lets the calls return this value. */
    public void open(T value) {
        release(outcome.complete(value));
    }

    /** Lets the calls throw this failure. */
    public void fail(Throwable failure) {
        release(outcome.completeExceptionally(failure));
    }

    private void release(boolean first) {
        if (!first) {
            throw new IllegalStateException("This gate is open already. Stub the next call with another.");
        }
        latch.close();
    }
}
