package dev.fermata.internal.flow;

import dev.fermata.CoroutineStart;
import dev.fermata.Deferred;
import dev.fermata.Job;
import dev.fermata.Transform;
import dev.fermata.channels.Channel;
import dev.fermata.channels.ReceiveChannel;
import dev.fermata.flow.Emitter;
import dev.fermata.flow.Flow;
import dev.fermata.sync.Semaphore;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Operators that collect several flows, or run several blocks, for one result. */
public final class MergeOperators {
    private MergeOperators() {}

    public static <T extends @Nullable Object> Flow<T> concat(Flow<? extends Flow<? extends T>> flows) {
        return UnsafeFlow.of(out -> flows.collect(out::emitAll));
    }

    public static <T extends @Nullable Object> Flow<T> merge(List<? extends Flow<? extends T>> flows) {
        return ChannelFlow.ofOperator(channel -> {
            OperatorScope producer = OperatorScope.current();
            flows.forEach(flow -> producer.launch(CoroutineStart.DEFAULT, () -> flow.collect(channel::send)));
        });
    }

    public static <T extends @Nullable Object> Flow<T> merge(Flow<? extends Flow<? extends T>> flows, int concurrency) {
        ArgumentChecks.atLeast("The concurrency", concurrency, 1);
        if (concurrency == 1) {
            return concat(flows);
        }
        return ChannelFlow.ofOperator(channel -> {
            OperatorScope producer = OperatorScope.current();
            Semaphore slots = new Semaphore("flatMapMerge", concurrency);
            flows.collect(inner -> {
                producer.job().ensureActive();
                slots.acquire();
                producer.launch(CoroutineStart.DEFAULT, () -> {
                    try {
                        inner.collect(channel::send);
                    } finally {
                        slots.release();
                    }
                });
            });
        });
    }

    public static <T extends @Nullable Object, R extends @Nullable Object> Flow<R> transformLatest(
            Flow<T> upstream, Emitter<? super T, R> block) {
        return ChannelFlow.ofOperator(channel -> OperatorScope.run(scope -> {
            ValueSlot<Job> previous = new ValueSlot<>();
            upstream.collect(value -> {
                if (previous.isSet()) {
                    previous.get().cancel(new AbortFlowException());
                    previous.get().join();
                }
                previous.set(scope.launch(CoroutineStart.UNDISPATCHED, () -> block.accept(channel::send, value)));
            });
        }));
    }

    /** A value keeps its slot until it has been emitted, so at most so many are under way or waiting for their turn. */
    public static <T extends @Nullable Object, R extends @Nullable Object> Flow<R> mapConcurrently(
            Flow<T> upstream, int concurrency, Transform<? super T, ? extends R> mapper) {
        ArgumentChecks.atLeast("The concurrency", concurrency, 1);
        return UnsafeFlow.of(out -> OperatorScope.run(scope -> {
            Semaphore slots = new Semaphore("mapConcurrently", concurrency);
            ReceiveChannel<Deferred<R>> results = scope.produce(Channel.UNLIMITED, channel -> {
                OperatorScope producer = OperatorScope.current();
                upstream.collect(value -> {
                    slots.acquire();
                    channel.send(producer.async(() -> mapper.apply(value)));
                });
            });
            results.consumeEach(result -> {
                out.emit(result.await());
                slots.release();
            });
        }));
    }
}
