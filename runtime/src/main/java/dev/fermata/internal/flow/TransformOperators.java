package dev.fermata.internal.flow;

import dev.fermata.Effect;
import dev.fermata.Transform;
import dev.fermata.flow.Combiner;
import dev.fermata.flow.Emitter;
import dev.fermata.flow.Flow;
import dev.fermata.flow.FlowCollector;
import dev.fermata.flow.IndexedValue;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Operators that work value by value, in the collector's coroutine. */
public final class TransformOperators {
    private TransformOperators() {}

    public static <T extends @Nullable Object, R extends @Nullable Object> Flow<R> transform(
            Flow<T> upstream, Emitter<? super T, R> block) {
        return FlowBuilders.flow(out -> upstream.collect(value -> block.accept(out, value)));
    }

    public static <T extends @Nullable Object, R extends @Nullable Object> Flow<R> map(
            Flow<T> upstream, Transform<? super T, ? extends R> mapper) {
        return UnsafeFlow.of(out -> upstream.collect(value -> out.emit(mapper.apply(value))));
    }

    public static <T extends @Nullable Object, R> Flow<R> mapNotNull(
            Flow<T> upstream, Transform<? super T, ? extends @Nullable R> mapper) {
        return UnsafeFlow.of(out -> upstream.collect(value -> {
            R mapped = mapper.apply(value);
            if (mapped != null) {
                out.emit(mapped);
            }
        }));
    }

    public static <T extends @Nullable Object> Flow<T> filter(Flow<T> upstream, Transform<? super T, Boolean> test) {
        return UnsafeFlow.of(out -> upstream.collect(value -> {
            if (test.apply(value)) {
                out.emit(value);
            }
        }));
    }

    public static <T extends @Nullable Object> Flow<T> onEach(Flow<T> upstream, Effect<? super T, ?> action) {
        return map(upstream, value -> {
            action.accept(value);
            return value;
        });
    }

    public static <T extends @Nullable Object, R extends @Nullable Object> Flow<R> scan(
            Flow<T> upstream, R initial, Combiner<? super R, ? super T, ? extends R> step) {
        return UnsafeFlow.of(out -> {
            ValueSlot<R> total = ValueSlot.of(initial);
            out.emit(initial);
            upstream.collect(value -> out.emit(total.set(step.apply(total.get(), value))));
        });
    }

    public static <T extends @Nullable Object> Flow<T> distinctUntilChangedBy(
            Flow<T> upstream, Transform<? super T, ?> keyOf) {
        return UnsafeFlow.of(out -> {
            ValueSlot<@Nullable Object> previous = new ValueSlot<>();
            upstream.collect(value -> {
                Object key = keyOf.apply(value);
                if (!previous.isSet() || !Objects.equals(previous.get(), key)) {
                    previous.set(key);
                    out.emit(value);
                }
            });
        });
    }

    public static <T extends @Nullable Object> Flow<List<T>> chunked(Flow<T> upstream, int size) {
        ArgumentChecks.atLeast("The size of a chunk", size, 1);
        return UnsafeFlow.of(out -> {
            ValueSlot<List<T>> chunk = ValueSlot.of(new ArrayList<>());
            upstream.collect(value -> {
                List<T> filling = chunk.get();
                filling.add(value);
                if (filling.size() == size) {
                    chunk.set(new ArrayList<>());
                    out.emit(filling);
                }
            });
            if (!chunk.get().isEmpty()) {
                out.emit(chunk.get());
            }
        });
    }

    public static <T extends @Nullable Object> Flow<T> take(Flow<T> upstream, int count) {
        ArgumentChecks.atLeast("The count to take", count, 1);
        return UnsafeFlow.of(out -> {
            AtomicInteger left = new AtomicInteger(count);
            AbortFlowException.collectWhile(upstream, value -> {
                out.emit(value);
                return left.decrementAndGet() > 0;
            });
        });
    }

    public static <T extends @Nullable Object> Flow<T> takeWhile(Flow<T> upstream, Transform<? super T, Boolean> test) {
        return UnsafeFlow.of(out -> AbortFlowException.collectWhile(upstream, value -> {
            boolean wanted = test.apply(value);
            if (wanted) {
                out.emit(value);
            }
            return wanted;
        }));
    }

    public static <T extends @Nullable Object> Flow<T> drop(Flow<T> upstream, int count) {
        ArgumentChecks.atLeast("The count to drop", count, 0);
        return UnsafeFlow.of(out -> {
            AtomicInteger left = new AtomicInteger(count);
            out.emitAll(dropWhile(upstream, value -> left.getAndDecrement() > 0));
        });
    }

    public static <T extends @Nullable Object> Flow<T> dropWhile(Flow<T> upstream, Transform<? super T, Boolean> test) {
        return UnsafeFlow.of(out -> {
            ValueSlot<Boolean> dropping = ValueSlot.of(true);
            out.emitAll(filter(upstream, value -> !dropping.set(dropping.get() && test.apply(value))));
        });
    }

    public static <T extends @Nullable Object, R extends @Nullable Object> Flow<R> transformWhile(
            Flow<T> upstream, Combiner<FlowCollector<R>, ? super T, Boolean> block) {
        return FlowBuilders.flow(out -> AbortFlowException.collectWhile(upstream, value -> block.apply(out, value)));
    }

    public static <T extends @Nullable Object> Flow<IndexedValue<T>> withIndex(Flow<T> upstream) {
        return UnsafeFlow.of(out -> {
            AtomicLong next = new AtomicLong();
            upstream.collect(value -> out.emit(new IndexedValue<>(Math.toIntExact(next.getAndIncrement()), value)));
        });
    }

    public static <T extends @Nullable Object> Flow<T> runningReduce(
            Flow<T> upstream, Combiner<? super T, ? super T, ? extends T> step) {
        return UnsafeFlow.of(out -> {
            ValueSlot<T> total = new ValueSlot<>();
            upstream.collect(value -> out.emit(total.set(total.isSet() ? step.apply(total.get(), value) : value)));
        });
    }
}
