package dev.fermata.internal.flow;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.Coroutines;
import dev.fermata.Job;
import dev.fermata.Transform;
import dev.fermata.channels.Channel;
import dev.fermata.channels.ChannelResult;
import dev.fermata.channels.ReceiveChannel;
import dev.fermata.channels.SendChannel;
import dev.fermata.flow.Combiner;
import dev.fermata.flow.Flow;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.scopes.NestedScopes;
import dev.fermata.internal.util.NullSentinel;
import dev.fermata.internal.util.Unchecked;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Operators that put values of different flows together. */
public final class CombineOperators {
    private CombineOperators() {}

    public static <A extends @Nullable Object, B extends @Nullable Object, R extends @Nullable Object> Flow<R> zip(
            Flow<A> first, Flow<B> second, Combiner<? super A, ? super B, ? extends R> combiner) {
        return UnsafeFlow.of(out -> Coroutines.coroutineScope(() -> {
            ReceiveChannel<B> seconds = ChannelFlow.handOver(second);
            AbortFlowException secondHasEnded = new AbortFlowException();
            try {
                secondHasEnded.catching(() -> Coroutines.coroutineScope(() -> {
                    AbstractCoroutine collectingFirst = Fiber.require("collect").scope();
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
        List<Flow<? extends @Nullable Object>> both = List.of(first, second);
        return CombineOperators.<@Nullable Object, R>combine(
                both, latest -> combiner.apply(Unchecked.<A>cast(latest.get(0)), Unchecked.<B>cast(latest.get(1))));
    }

    private record Update(int source, Object wrapped) {}

    public static <T extends @Nullable Object, R extends @Nullable Object> Flow<R> combine(
            List<? extends Flow<? extends T>> flows, Transform<? super List<T>, ? extends R> combiner) {
        return UnsafeFlow.of(out -> Coroutines.coroutineScope(() -> {
            if (flows.isEmpty()) {
                return;
            }
            Channel<Update> updates = collectAll(flows);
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

    private static Channel<Update> collectAll(List<? extends Flow<?>> flows) {
        Job scope = Coroutines.currentJob();
        Channel<Update> updates = Channel.<Update>buffered(flows.size()).named("combine");
        AtomicInteger running = new AtomicInteger(flows.size());
        for (int i = 0; i < flows.size(); i++) {
            int source = i;
            Coroutines.launch(() -> {
                try {
                    flows.get(source).collect(value -> {
                        updates.send(new Update(source, NullSentinel.wrap(value)));
                        Coroutines.yieldNow();
                    });
                } catch (CancellationException cancellation) {
                    // A source's own timeout would otherwise end only this child, in silence.
                    scope.cancel(cancellation);
                    throw cancellation;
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
