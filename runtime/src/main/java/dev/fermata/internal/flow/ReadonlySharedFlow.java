package dev.fermata.internal.flow;

import static java.util.Objects.requireNonNull;

import dev.fermata.Effect;
import dev.fermata.flow.Flow;
import dev.fermata.flow.FlowCollector;
import dev.fermata.flow.MutableSharedFlow;
import dev.fermata.flow.SharedFlow;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A hot flow seen without its means of emitting, with what to do when a collector subscribes. */
public class ReadonlySharedFlow<T extends @Nullable Object> implements SharedFlow<T> {
    private final AbstractSharedFlow<T> source;
    private final @Nullable Effect<FlowCollector<T>, ?> onSubscribed;

    public ReadonlySharedFlow(MutableSharedFlow<T> source) {
        this.source = (AbstractSharedFlow<T>) source;
        this.onSubscribed = null;
    }

    /** The hot flow that this one is, or is a view of with no code of the user's. Null for any other flow. */
    static <T extends @Nullable Object> @Nullable AbstractSharedFlow<T> plainSourceOf(Flow<T> flow) {
        if (flow instanceof ReadonlySharedFlow<T> view) {
            return view.onSubscribed == null ? view.source : null;
        }
        return flow instanceof AbstractSharedFlow<T> hot ? hot : null;
    }

    private void subscribed(FlowCollector<T> out) throws Throwable {
        if (onSubscribed != null) {
            onSubscribed.accept(out);
        }
    }

    ReadonlySharedFlow(AbstractSharedFlow<T> source, Effect<FlowCollector<T>, ?> onSubscribed) {
        this.source = source;
        this.onSubscribed = requireNonNull(onSubscribed, "action");
    }

    @Override
    public final <X extends Throwable> void collect(Effect<? super T, X> action) {
        source.collect(UnsafeFlow.collectorOf(action), this::subscribed);
    }

    @Override
    public final List<T> replayCache() {
        return source.replayCache();
    }

    @Override
    public final SharedFlow<T> onSubscription(Effect<FlowCollector<T>, ?> action) {
        requireNonNull(action, "action");
        return new ReadonlySharedFlow<>(source, out -> {
            subscribed(out);
            action.accept(out);
        });
    }

    @Override
    public final String toString() {
        return source.toString();
    }
}
