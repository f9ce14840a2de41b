package dev.fermata.internal.flow;

import dev.fermata.Effect;
import dev.fermata.channels.ProducerScope;
import dev.fermata.flow.Flow;
import dev.fermata.flow.FlowCollector;
import org.jspecify.annotations.Nullable;

/** Flows with no upstream. */
public final class FlowBuilders {
    private FlowBuilders() {}

    public static <T extends @Nullable Object> Flow<T> flow(Effect<FlowCollector<T>, ?> body) {
        return UnsafeFlow.of(out -> body.accept(new SafeCollector<>(out)));
    }

    public static <T extends @Nullable Object> Flow<T> from(Iterable<? extends T> values) {
        return UnsafeFlow.of(out -> {
            for (T value : values) {
                out.emit(value);
            }
        });
    }

    public static <T extends @Nullable Object> Flow<T> channelFlow(Effect<ProducerScope<T>, ?> body) {
        return ChannelFlow.ofUser(body);
    }

    public static <T extends @Nullable Object> Flow<T> callbackFlow(Effect<ProducerScope<T>, ?> body) {
        return ChannelFlow.ofUser(channel -> {
            body.accept(channel);
            if (!channel.isClosedForSend()) {
                throw new IllegalStateException(
                        "The block of a callbackFlow returned while its callback may still fire. End it with awaitClose(() -> ...), and unregister the callback there.");
            }
        });
    }
}
