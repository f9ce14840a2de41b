package dev.fermata.internal.jobs;

import dev.fermata.Computation;
import dev.fermata.CoroutineStart;
import dev.fermata.Deferred;
import dev.fermata.internal.DebugEvent;
import dev.fermata.internal.LaunchContext;
import org.jspecify.annotations.Nullable;

/** The job of {@code async}. A failure that no parent takes waits in it for {@code await}. */
public final class AsyncCoroutine<T extends @Nullable Object> extends ConcurrentCoroutine implements DeferredJob<T> {
    private AsyncCoroutine(LaunchContext launchContext, CoroutineStart start) {
        super(launchContext, start);
    }

    public static <T extends @Nullable Object> Deferred<T> async(
            LaunchContext launchContext, CoroutineStart start, Computation<? extends T, ?> body) {
        AsyncCoroutine<T> coroutine = new AsyncCoroutine<>(launchContext, start);
        coroutine.begin(launchContext, start, body);
        return coroutine;
    }

    @Override
    protected void onUnclaimedFailure(Throwable failure) {
        DebugEvent.UNCLAIMED_FAILURE.report(this, failure);
    }
}
