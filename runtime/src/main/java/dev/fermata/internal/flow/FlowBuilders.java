package dev.fermata.internal.flow;

import dev.fermata.Effect;
import dev.fermata.channels.ProducerScope;
import dev.fermata.flow.Flow;
import dev.fermata.flow.FlowCollector;
import org.jspecify.annotations.Nullable;

/** Flows with no upstream. */
public final class Sources {
    private Sources() {}

    public static <T extends @Nullable Object> Flow<T> flow(Effect<FlowCollector<T>, ?> body) {
        return Stage.of(out -> body.accept(new CheckedCollector<>(out)));
    }

    public static <T extends @Nullable Object> Flow<T> from(Iterable<? extends T> values) {
        return Stage.of(out -> {
            for (T value : values) {
                out.emit(value);
            }
        });
    }

    public static <T extends @Nullable Object> Flow<T> channelFlow(Effect<ProducerScope<T>, ?> body) {
        return Buffered.producing(body);
    }

    public static <T extends @Nullable Object> Flow<T> callbackFlow(Effect<ProducerScope<T>, ?> body) {
        return Buffered.producing(channel -> {
            body.accept(channel);
            if (!channel.isClosedForSend()) {
                throw new IllegalStateException(
                        "The block of a callbackFlow returned while its callback may still fire. End it with awaitClose(() -> ...), and unregister the callback there.");
            }
        });
    }
}
