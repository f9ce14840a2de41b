package dev.fermata.internal.flow;

import static java.util.Objects.requireNonNull;

import dev.fermata.Effect;
import dev.fermata.flow.FlowCollector;
import dev.fermata.flow.MutableSharedFlow;
import dev.fermata.flow.SharedFlow;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A hot flow seen without its means of emitting, with what to do when a collector subscribes. */
public class ReadonlySharedFlow<T extends @Nullable Object> implements SharedFlow<T> {
    private final AbstractSharedFlow<T> source;
    private final Effect<FlowCollector<T>, ?> onSubscribed;

    public ReadonlySharedFlow(MutableSharedFlow<T> source) {
        this((AbstractSharedFlow<T>) source, out -> {});
    }

    ReadonlySharedFlow(AbstractSharedFlow<T> source, Effect<FlowCollector<T>, ?> onSubscribed) {
        this.source = source;
        this.onSubscribed = requireNonNull(onSubscribed, "action");
    }

    @Override
    public final <X extends Throwable> void collect(Effect<? super T, X> action) {
        source.collect(UnsafeFlow.collectorOf(action), onSubscribed);
    }

    @Override
    public final List<T> replayCache() {
        return source.replayCache();
    }

    @Override
    public final SharedFlow<T> onSubscription(Effect<FlowCollector<T>, ?> action) {
        requireNonNull(action, "action");
        return new ReadonlySharedFlow<>(source, out -> {
            onSubscribed.accept(out);
            action.accept(out);
        });
    }

    @Override
    public final String toString() {
        return source.toString();
    }
}
