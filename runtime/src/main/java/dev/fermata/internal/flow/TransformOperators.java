package dev.fermata.internal.flow;

import dev.fermata.Effect;
import dev.fermata.Transform;
import dev.fermata.flow.Combiner;
import dev.fermata.flow.Emitter;
import dev.fermata.flow.Flow;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Operators that work value by value, in the collector's coroutine. */
public final class Transforms {
    private Transforms() {}

    public static <T extends @Nullable Object, R extends @Nullable Object> Flow<R> transform(
            Flow<T> upstream, Emitter<? super T, R> block) {
        return Sources.flow(out -> upstream.collect(value -> block.accept(out, value)));
    }

    public static <T extends @Nullable Object, R extends @Nullable Object> Flow<R> map(
            Flow<T> upstream, Transform<? super T, ? extends R> mapper) {
        return Stage.of(out -> upstream.collect(value -> out.emit(mapper.apply(value))));
    }

    public static <T extends @Nullable Object, R> Flow<R> mapNotNull(
            Flow<T> upstream, Transform<? super T, ? extends @Nullable R> mapper) {
        return Stage.of(out -> upstream.collect(value -> {
            R mapped = mapper.apply(value);
            if (mapped != null) {
                out.emit(mapped);
            }
        }));
    }

    public static <T extends @Nullable Object> Flow<T> filter(Flow<T> upstream, Transform<? super T, Boolean> test) {
        return Stage.of(out -> upstream.collect(value -> {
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
        return Stage.of(out -> {
            Cell<R> total = Cell.of(initial);
            out.emit(initial);
            upstream.collect(value -> out.emit(total.set(step.apply(total.get(), value))));
        });
    }

    public static <T extends @Nullable Object> Flow<T> distinctUntilChangedBy(
            Flow<T> upstream, Transform<? super T, ?> keyOf) {
        return Stage.of(out -> {
            Cell<@Nullable Object> previous = new Cell<>();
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
        Checks.atLeast("The size of a chunk", size, 1);
        return Stage.of(out -> {
            Cell<List<T>> chunk = Cell.of(new ArrayList<>());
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
        Checks.atLeast("The count to take", count, 1);
        return Stage.of(out -> {
            AtomicInteger left = new AtomicInteger(count);
            Abort.collectWhile(upstream, value -> {
                out.emit(value);
                return left.decrementAndGet() > 0;
            });
        });
    }

    public static <T extends @Nullable Object> Flow<T> takeWhile(Flow<T> upstream, Transform<? super T, Boolean> test) {
        return Stage.of(out -> Abort.collectWhile(upstream, value -> {
            boolean wanted = test.apply(value);
            if (wanted) {
                out.emit(value);
            }
            return wanted;
        }));
    }

    public static <T extends @Nullable Object> Flow<T> drop(Flow<T> upstream, int count) {
        Checks.atLeast("The count to drop", count, 0);
        return Stage.of(out -> {
            AtomicInteger left = new AtomicInteger(count);
            out.emitAll(dropWhile(upstream, value -> left.getAndDecrement() > 0));
        });
    }

    public static <T extends @Nullable Object> Flow<T> dropWhile(Flow<T> upstream, Transform<? super T, Boolean> test) {
        return Stage.of(out -> {
            Cell<Boolean> dropping = Cell.of(true);
            out.emitAll(filter(upstream, value -> !dropping.set(dropping.get() && test.apply(value))));
        });
    }
}
