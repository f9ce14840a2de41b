package dev.fermata.channels;

import dev.fermata.Action;
import org.jspecify.annotations.Nullable;

/** The channel into which a producing coroutine sends. Its children, and callbacks, may send too. Do not implement it. */
public interface ProducerScope<T extends @Nullable Object> extends SendChannel<T> {
    /** Suspends until the channel is closed or the producer is cancelled, and runs the clean-up in either case. */
    <X extends Throwable> void awaitClose(Action<X> cleanUp) throws X;
}
