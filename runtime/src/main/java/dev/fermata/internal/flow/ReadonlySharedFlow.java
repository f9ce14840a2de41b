package dev.fermata.internal.flow;

import static java.util.Objects.requireNonNull;

import dev.fermata.Effect;
import dev.fermata.flow.FlowCollector;
import dev.fermata.flow.MutableSharedFlow;
import dev.fermata.flow.SharedFlow;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A hot flow seen without its means of emitting, with what to do when a collector subscribes. */
public class SharedView<T extends @Nullable Object> implements SharedFlow<T> {
    private final HotFlow<T> source;
    private final Effect<FlowCollector<T>, ?> onSubscribed;

    public SharedView(MutableSharedFlow<T> source) {
        this((HotFlow<T>) source, out -> {});
    }

    SharedView(HotFlow<T> source, Effect<FlowCollector<T>, ?> onSubscribed) {
        this.source = source;
        this.onSubscribed = requireNonNull(onSubscribed, "action");
    }

    @Override
    public final <X extends Throwable> void collect(Effect<? super T, X> action) {
        source.collect(Stage.collectorOf(action), onSubscribed);
    }

    @Override
    public final List<T> replayCache() {
        return source.replayCache();
    }

    @Override
    public final SharedFlow<T> onSubscription(Effect<FlowCollector<T>, ?> action) {
        requireNonNull(action, "action");
        return new SharedView<>(source, out -> {
            onSubscribed.accept(out);
            action.accept(out);
        });
    }

    @Override
    public final String toString() {
        return source.toString();
    }
}
