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
import dev.fermata.internal.AsyncCoroutine;
import dev.fermata.internal.Coroutine;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.LaunchedCoroutine;
import dev.fermata.sync.Semaphore;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Operators that collect several flows, or run several blocks, for one result. */
public final class Merging {
    private Merging() {}

    public static <T extends @Nullable Object> Flow<T> concat(Flow<? extends Flow<? extends T>> flows) {
        return Stage.of(out -> flows.collect(out::emitAll));
    }

    public static <T extends @Nullable Object> Flow<T> merge(List<? extends Flow<? extends T>> flows) {
        return Buffered.producing(
                channel -> flows.forEach(flow -> Coroutines.launch(() -> flow.collect(channel::send))));
    }

    public static <T extends @Nullable Object> Flow<T> merge(Flow<? extends Flow<? extends T>> flows, int concurrency) {
        Checks.atLeast("The concurrency", concurrency, 1);
        if (concurrency == 1) {
            return concat(flows);
        }
        return Buffered.producing(channel -> {
            // Children of the producer, and not of whatever scope the upstream happens to emit from.
            Coroutine producer = Fiber.require("collect").scope();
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
        return Buffered.producing(channel -> Coroutines.coroutineScope(() -> {
            Coroutine scope = Fiber.require("collect").scope();
            Cell<Job> previous = new Cell<>();
            upstream.collect(value -> {
                if (previous.isSet()) {
                    previous.get().cancel(new Abort());
                    previous.get().join();
                }
                previous.set(launchIn(scope, CoroutineStart.UNDISPATCHED, () -> block.accept(channel::send, value)));
            });
        }));
    }

    /** A value keeps its slot until it has been emitted, so at most so many are under way or waiting for their turn. */
    public static <T extends @Nullable Object, R extends @Nullable Object> Flow<R> mapConcurrently(
            Flow<T> upstream, int concurrency, Transform<? super T, ? extends R> mapper) {
        Checks.atLeast("The concurrency", concurrency, 1);
        return Stage.of(out -> Coroutines.coroutineScope(() -> {
            Semaphore slots = new Semaphore("mapConcurrently", concurrency);
            ReceiveChannel<Deferred<R>> results =
                    Channel.produce(CoroutineContext.EMPTY, Channel.UNLIMITED, channel -> {
                        Coroutine producer = Fiber.require("collect").scope();
                        upstream.collect(value -> {
                            slots.acquire();
                            channel.send(AsyncCoroutine.async(
                                    producer.lineage(CoroutineContext.EMPTY),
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

    private static Job launchIn(Coroutine scope, CoroutineStart start, Action<?> body) {
        return LaunchedCoroutine.launch(scope.lineage(CoroutineContext.EMPTY), start, body);
    }
}
