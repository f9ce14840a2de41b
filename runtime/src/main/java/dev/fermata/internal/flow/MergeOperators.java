package dev.fermata.internal.flow;

import dev.fermata.Action;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineStart;
import dev.fermata.Coroutines;
import dev.fermata.Deferred;
import dev.fermata.Job;
import dev.fermata.Transform;
import dev.fermata.channels.Channel;
import dev.fermata.channels.ReceiveChannel;
import dev.fermata.flow.Emitter;
import dev.fermata.flow.Flow;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.jobs.AsyncCoroutine;
import dev.fermata.internal.jobs.LaunchedCoroutine;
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
        return ChannelFlow.producing(
                channel -> flows.forEach(flow -> Coroutines.launch(() -> flow.collect(channel::send))));
    }

    public static <T extends @Nullable Object> Flow<T> merge(Flow<? extends Flow<? extends T>> flows, int concurrency) {
        ArgumentChecks.atLeast("The concurrency", concurrency, 1);
        if (concurrency == 1) {
            return concat(flows);
        }
        return ChannelFlow.producing(channel -> {
            // Children of the producer, and not of whatever scope the upstream happens to emit from.
            AbstractCoroutine producer = Fiber.require("collect").scope();
            Semaphore slots = new Semaphore("flatMapMerge", concurrency);
            flows.collect(inner -> {
                producer.ensureActive();
                slots.acquire();
                launchIn(producer, CoroutineStart.DEFAULT, () -> {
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
        return ChannelFlow.producing(channel -> Coroutines.coroutineScope(() -> {
            AbstractCoroutine scope = Fiber.require("collect").scope();
            ValueSlot<Job> previous = new ValueSlot<>();
            upstream.collect(value -> {
                if (previous.isSet()) {
                    previous.get().cancel(new AbortFlowException());
                    previous.get().join();
                }
                previous.set(launchIn(scope, CoroutineStart.UNDISPATCHED, () -> block.accept(channel::send, value)));
            });
        }));
    }

    /** A value keeps its slot until it has been emitted, so at most so many are under way or waiting for their turn. */
    public static <T extends @Nullable Object, R extends @Nullable Object> Flow<R> mapConcurrently(
            Flow<T> upstream, int concurrency, Transform<? super T, ? extends R> mapper) {
        ArgumentChecks.atLeast("The concurrency", concurrency, 1);
        return UnsafeFlow.of(out -> Coroutines.coroutineScope(() -> {
            Semaphore slots = new Semaphore("mapConcurrently", concurrency);
            ReceiveChannel<Deferred<R>> results =
                    Channel.produce(CoroutineContext.EMPTY, Channel.UNLIMITED, channel -> {
                        AbstractCoroutine producer = Fiber.require("collect").scope();
                        upstream.collect(value -> {
                            slots.acquire();
                            channel.send(AsyncCoroutine.async(
                                    producer.launchContext(CoroutineContext.EMPTY),
                                    CoroutineStart.DEFAULT,
                                    () -> mapper.apply(value)));
                        });
                    });
            results.consumeEach(result -> {
                out.emit(result.await());
                slots.release();
            });
        }));
    }

    private static Job launchIn(AbstractCoroutine scope, CoroutineStart start, Action<?> body) {
        return LaunchedCoroutine.launch(scope.launchContext(CoroutineContext.EMPTY), start, body);
    }
}
