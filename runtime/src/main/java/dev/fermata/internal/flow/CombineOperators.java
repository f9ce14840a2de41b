package dev.fermata.internal.flow;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.CoroutineStart;
import dev.fermata.Coroutines;
import dev.fermata.Transform;
import dev.fermata.channels.Channel;
import dev.fermata.channels.ChannelResult;
import dev.fermata.channels.ReceiveChannel;
import dev.fermata.channels.SendChannel;
import dev.fermata.flow.Combiner;
import dev.fermata.flow.Flow;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.scopes.NestedScopes;
import dev.fermata.internal.util.NullSentinel;
import dev.fermata.internal.util.Unchecked;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Operators that put values of different flows together. */
public final class CombineOperators {
    private CombineOperators() {}

    public static <A extends @Nullable Object, B extends @Nullable Object, R extends @Nullable Object> Flow<R> zip(
            Flow<A> first, Flow<B> second, Combiner<? super A, ? super B, ? extends R> combiner) {
        return UnsafeFlow.of(out -> OperatorScope.run(scope -> {
            ReceiveChannel<B> seconds = scope.produce(Channel.RENDEZVOUS, channel -> second.collect(channel::send));
            AbortFlowException secondHasEnded = new AbortFlowException();
            try {
                secondHasEnded.catching(() -> OperatorScope.run(inner -> {
                    AbstractCoroutine collectingFirst = inner.job();
                    ((SendChannel<?>) seconds).invokeOnClose(cause -> collectingFirst.fail(secondHasEnded));
                    // The last pair is emitted outside the scope that the second flow's end cancels.
                    first.collect(value -> NestedScopes.stepOut(collectingFirst, () -> {
                        ChannelResult<B> other = seconds.receiveCatching();
                        if (other.isClosed()) {
                            throw requireNonNullElse(other.exceptionOrNull(), secondHasEnded);
                        }
                        out.emit(combiner.apply(value, other.getOrThrow()));
                    }));
                }));
            } finally {
                seconds.cancel(secondHasEnded);
            }
        }));
    }

    public static <A extends @Nullable Object, B extends @Nullable Object, R extends @Nullable Object> Flow<R> combine(
            Flow<A> first, Flow<B> second, Combiner<? super A, ? super B, ? extends R> combiner) {
        return combineTyped(List.of(first, second), latest -> combiner.apply(latest.<A>at(0), latest.<B>at(1)));
    }

    /** The latest values of flows whose types only the caller knows. */
    public record Latest(List<@Nullable Object> values) {
        @SuppressWarnings("TypeParameterUnusedInFormals") // The caller knows which flow is at that place.
        public <T extends @Nullable Object> T at(int index) {
            return Unchecked.cast(values.get(index));
        }
    }

    public static <R extends @Nullable Object> Flow<R> combineTyped(
            List<Flow<? extends @Nullable Object>> flows, Transform<Latest, ? extends R> combiner) {
        return CombineOperators.<@Nullable Object, R>combine(flows, latest -> combiner.apply(new Latest(latest)));
    }

    private record Update(int source, Object wrapped) {}

    public static <T extends @Nullable Object, R extends @Nullable Object> Flow<R> combine(
            List<? extends Flow<? extends T>> flows, Transform<? super List<T>, ? extends R> combiner) {
        return UnsafeFlow.of(out -> OperatorScope.run(scope -> {
            if (flows.isEmpty()) {
                return;
            }
            Channel<Update> updates = collectAll(flows, scope);
            Object[] latest = new Object[flows.size()];
            for (Update first : updates) {
                takeBatch(first, updates, latest);
                if (Arrays.stream(latest).allMatch(Objects::nonNull)) {
                    out.emit(combiner.apply(
                            Arrays.stream(latest).map(NullSentinel::<T>unwrap).toList()));
                }
            }
        }));
    }

    private static Channel<Update> collectAll(List<? extends Flow<?>> flows, OperatorScope scope) {
        Channel<Update> updates = Channel.<Update>buffered(flows.size()).named("combine");
        AtomicInteger running = new AtomicInteger(flows.size());
        for (int i = 0; i < flows.size(); i++) {
            int source = i;
            scope.launch(CoroutineStart.DEFAULT, () -> {
                try {
                    scope.collectUpstream(flows.get(source), value -> {
                        updates.send(new Update(source, NullSentinel.wrap(value)));
                        Coroutines.yieldNow();
                    });
                } finally {
                    if (running.decrementAndGet() == 0) {
                        updates.close();
                    }
                }
            });
        }
        return updates;
    }

    /** A batch ends when the buffer is empty, or once a source has appeared in it twice. */
    private static void takeBatch(Update first, Channel<Update> updates, Object[] latest) {
        BitSet seen = new BitSet();
        for (Update update = first;
                update != null;
                update = updates.tryReceive().getOrNull()) {
            latest[update.source] = update.wrapped;
            if (seen.get(update.source)) {
                return;
            }
            seen.set(update.source);
        }
    }
}
