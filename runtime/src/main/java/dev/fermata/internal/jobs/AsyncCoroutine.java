package dev.fermata.internal;

import dev.fermata.Computation;
import dev.fermata.CoroutineStart;
import dev.fermata.Deferred;
import org.jspecify.annotations.Nullable;

/** The job of {@code async}. A failure that no parent takes waits in it for {@code await}. */
public final class AsyncCoroutine<T extends @Nullable Object> extends StartedCoroutine implements ValueJob<T> {
    private AsyncCoroutine(Lineage lineage, CoroutineStart start) {
        super(lineage, start);
    }

    public static <T extends @Nullable Object> Deferred<T> async(
            Lineage lineage, CoroutineStart start, Computation<? extends T, ?> body) {
        AsyncCoroutine<T> coroutine = new AsyncCoroutine<>(lineage, start);
        coroutine.begin(lineage, start, body);
        return coroutine;
    }

    @Override
    protected void onUnclaimedFailure(Throwable failure) {
        Event.UNCLAIMED_FAILURE.report(this, failure);
    }
}
