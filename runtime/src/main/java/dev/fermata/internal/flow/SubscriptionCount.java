package dev.fermata.internal.flow;

import dev.fermata.channels.BufferOverflow;
import org.jspecify.annotations.Nullable;

/** Unlike other states it skips no value, or sharing would not start for a collector that comes and goes at once. */
final class SubscriptionCount extends ReadonlyStateFlow<Integer> {
    private final SharedFlowImpl<Integer> counts;

    SubscriptionCount(int initial) {
        this(new SharedFlowImpl<>(1, Integer.MAX_VALUE, BufferOverflow.DROP_OLDEST), initial);
    }

    private SubscriptionCount(SharedFlowImpl<Integer> counts, int initial) {
        super(counts.named("subscriptionCount"));
        this.counts = counts;
        counts.tryEmit(initial);
    }

    static void add(@Nullable SubscriptionCount count, int change) {
        if (count != null) {
            count.counts.emitNext(before -> before + change);
        }
    }
}
