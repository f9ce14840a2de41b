package dev.fermata.internal.jobs;

import dev.fermata.CompletableDeferred;
import dev.fermata.CoroutineContext;
import dev.fermata.internal.World;
import org.jspecify.annotations.Nullable;

/** A result with no body behind it. */
public final class CompletableDeferredImpl<T extends @Nullable Object> extends BodilessJob
        implements DeferredJob<T>, CompletableDeferred<T> {
    private CompletableDeferredImpl(CoroutineContext context) {
        super(World.current(), "deferred", context);
    }

    public static <T extends @Nullable Object> CompletableDeferred<T> create(CoroutineContext context) {
        CompletableDeferredImpl<T> deferred = new CompletableDeferredImpl<>(context);
        deferred.attachTo(parentIn(context));
        return deferred;
    }

    @Override
    public boolean complete(T value) {
        return completeWith(value, null);
    }
}
