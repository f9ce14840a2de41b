package dev.fermata.internal;

import dev.fermata.CompletableDeferred;
import dev.fermata.CoroutineContext;
import org.jspecify.annotations.Nullable;

/** A result with no body behind it. */
public final class PlainDeferred<T extends @Nullable Object> extends BodilessJob
        implements ValueJob<T>, CompletableDeferred<T> {
    private PlainDeferred(CoroutineContext context) {
        super(World.current(), "deferred", context);
    }

    public static <T extends @Nullable Object> CompletableDeferred<T> create(CoroutineContext context) {
        PlainDeferred<T> deferred = new PlainDeferred<>(context);
        deferred.attachTo(parentIn(context));
        return deferred;
    }

    @Override
    public boolean complete(T value) {
        return completeWith(value, null);
    }
}
