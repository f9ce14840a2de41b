package dev.fermata.internal.flow;

import dev.fermata.flow.Combiner;
import dev.fermata.flow.Flow;
import java.util.Collection;
import java.util.List;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** Ways to collect a flow into one result. */
public final class TerminalOperators {
    private TerminalOperators() {}

    public static <T extends @Nullable Object, C extends Collection<? super T>> C into(Flow<T> flow, C collection) {
        flow.collect(collection::add);
        return collection;
    }

    public static <T extends @Nullable Object> T first(Flow<T> flow) {
        return required(firstOf(flow));
    }

    public static <T extends @Nullable Object> @Nullable T firstOrNull(Flow<T> flow) {
        return firstOf(flow).getOrNull();
    }

    public static boolean hasAny(Flow<?> flow) {
        return firstOf(flow).isSet();
    }

    public static <T extends @Nullable Object> T last(Flow<T> flow) {
        return reduce(flow, (earlier, later) -> later);
    }

    public static <T extends @Nullable Object> @Nullable T lastOrNull(Flow<T> flow) {
        return reduced(flow, (earlier, later) -> later).getOrNull();
    }

    public static <T extends @Nullable Object> T single(Flow<T> flow) {
        return reduce(flow, (first, second) -> {
            throw new IllegalArgumentException("The flow has more than one value");
        });
    }

    public static <T extends @Nullable Object> T reduce(
            Flow<T> flow, Combiner<? super T, ? super T, ? extends T> step) {
        return required(reduced(flow, step));
    }

    public static <T extends @Nullable Object, R extends @Nullable Object> R fold(
            Flow<T> flow, R initial, Combiner<? super R, ? super T, ? extends R> step) {
        return last(TransformOperators.scan(flow, initial, step));
    }

    public static <T extends @Nullable Object> @Nullable T singleOrNull(Flow<T> flow) {
        List<T> values = TransformOperators.take(flow, 2).toList();
        return values.size() == 1 ? values.get(0) : null;
    }

    private static <T extends @Nullable Object> ValueSlot<T> firstOf(Flow<T> flow) {
        ValueSlot<T> first = new ValueSlot<>();
        TransformOperators.take(flow, 1).collect(first::set);
        return first;
    }

    private static <T extends @Nullable Object> ValueSlot<T> reduced(
            Flow<T> flow, Combiner<? super T, ? super T, ? extends T> step) {
        ValueSlot<T> total = new ValueSlot<>();
        TransformOperators.runningReduce(flow, step).collect(total::set);
        return total;
    }

    private static <T extends @Nullable Object> T required(ValueSlot<T> cell) {
        if (!cell.isSet()) {
            throw new NoSuchElementException("The flow ended without a value");
        }
        return cell.get();
    }
}
