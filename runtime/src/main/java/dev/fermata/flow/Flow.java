package dev.fermata.flow;

import static java.util.Objects.requireNonNull;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineScope;
import dev.fermata.Dispatchers;
import dev.fermata.Effect;
import dev.fermata.Job;
import dev.fermata.TimeoutCancellationException;
import dev.fermata.Transform;
import dev.fermata.channels.BufferOverflow;
import dev.fermata.channels.Channel;
import dev.fermata.channels.ProducerScope;
import dev.fermata.channels.ReceiveChannel;
import dev.fermata.internal.flow.ChannelFlow;
import dev.fermata.internal.flow.CombineOperators;
import dev.fermata.internal.flow.ErrorAndCompletionOperators;
import dev.fermata.internal.flow.FlowBuilders;
import dev.fermata.internal.flow.FlowSubscription;
import dev.fermata.internal.flow.MergeOperators;
import dev.fermata.internal.flow.PublisherFlow;
import dev.fermata.internal.flow.ShareOperators;
import dev.fermata.internal.flow.TerminalOperators;
import dev.fermata.internal.flow.TimeOperators;
import dev.fermata.internal.flow.TransformOperators;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A cold stream: nothing runs until it is collected, and it runs again for each collector. Values pass one at a time in
 * the collector's coroutine, unless an operator says otherwise. Every block may suspend and may throw anything.
 * What a block launches is a child of the collector's scope, except in {@link #channelFlow} and {@link #callbackFlow}.
 *
 * <p>Make one with {@link #flow} or another source here. Do not implement it.
 */
public interface Flow<T extends @Nullable Object> {
    /** Runs the flow in the calling coroutine, and passes each value to the action. */
    <X extends Throwable> void collect(Effect<? super T, X> action) throws X;

    // Sources

    /** A flow that runs the body for each collector. */
    static <T extends @Nullable Object> Flow<T> flow(Effect<FlowCollector<T>, ?> body) {
        return FlowBuilders.flow(requireNonNull(body, "body"));
    }

    /** A flow of these values. Like {@link #from}, it does not check for cancellation. */
    @SafeVarargs
    @SuppressWarnings("varargs")
    static <T extends @Nullable Object> Flow<T> of(T... values) {
        return from(Arrays.asList(values.clone()));
    }

    /** A flow that iterates anew for each collector. Over a channel, each element goes to one collector. */
    static <T extends @Nullable Object> Flow<T> from(Iterable<? extends T> values) {
        return FlowBuilders.from(requireNonNull(values, "values"));
    }

    /** A flow whose body runs as a coroutine of its own and may send from its children. It ends when they all have. */
    static <T extends @Nullable Object> Flow<T> channelFlow(Effect<ProducerScope<T>, ?> body) {
        return FlowBuilders.channelFlow(requireNonNull(body, "body"));
    }

    /** As {@link #channelFlow}, for a body that registers a callback and must end with {@link ProducerScope#awaitClose}. */
    static <T extends @Nullable Object> Flow<T> callbackFlow(Effect<ProducerScope<T>, ?> body) {
        return FlowBuilders.callbackFlow(requireNonNull(body, "body"));
    }

    /** Subscribes anew for each collector, and keeps at most 64 items requested ahead of it. */
    static <T> Flow<T> fromPublisher(java.util.concurrent.Flow.Publisher<? extends T> publisher) {
        return PublisherFlow.of(requireNonNull(publisher, "publisher"));
    }

    // Value by value

    /** Emits what the mapper makes of each value. */
    default <R extends @Nullable Object> Flow<R> map(Transform<? super T, ? extends R> mapper) {
        return TransformOperators.map(this, requireNonNull(mapper, "mapper"));
    }

    /** As {@link #map}, leaving out null results. */
    default <R> Flow<R> mapNotNull(Transform<? super T, ? extends @Nullable R> mapper) {
        return TransformOperators.mapNotNull(this, requireNonNull(mapper, "mapper"));
    }

    /** Emits the values that pass the test. */
    default Flow<T> filter(Transform<? super T, Boolean> test) {
        return TransformOperators.filter(this, requireNonNull(test, "test"));
    }

    /** Lets the block emit any number of values for each. */
    default <R extends @Nullable Object> Flow<R> transform(Emitter<? super T, R> block) {
        return TransformOperators.transform(this, requireNonNull(block, "block"));
    }

    /** As {@link #transform}, until the block returns false. That cancels the upstream. */
    default <R extends @Nullable Object> Flow<R> transformWhile(Combiner<FlowCollector<R>, ? super T, Boolean> block) {
        return TransformOperators.transformWhile(this, requireNonNull(block, "block"));
    }

    /** Emits the values that are of this type. */
    default <R> Flow<R> filterIsInstance(Class<R> type) {
        requireNonNull(type, "type");
        return transform((out, value) -> {
            if (value != null && type.isInstance(value)) {
                out.emit(type.cast(value));
            }
        });
    }

    /** Emits each value with its place, counted from zero. */
    default Flow<IndexedValue<T>> withIndex() {
        return TransformOperators.withIndex(this);
    }

    /** As {@link #scan}, starting from the first value. */
    default Flow<T> runningReduce(Combiner<? super T, ? super T, ? extends T> step) {
        return TransformOperators.runningReduce(this, requireNonNull(step, "step"));
    }

    /** Runs the action on each value before passing it on. */
    default Flow<T> onEach(Effect<? super T, ?> action) {
        return TransformOperators.onEach(this, requireNonNull(action, "action"));
    }

    /** Emits the initial value, and then each running total. */
    default <R extends @Nullable Object> Flow<R> scan(R initial, Combiner<? super R, ? super T, ? extends R> step) {
        return TransformOperators.scan(this, initial, requireNonNull(step, "step"));
    }

    /** Leaves out each value that equals the one before. */
    default Flow<T> distinctUntilChanged() {
        return distinctUntilChangedBy(value -> value);
    }

    /** Leaves out each value whose key equals that of the one before. */
    default Flow<T> distinctUntilChangedBy(Transform<? super T, ?> keyOf) {
        return TransformOperators.distinctUntilChangedBy(this, requireNonNull(keyOf, "keyOf"));
    }

    /** Emits lists of this size, and a shorter last one. */
    default Flow<List<T>> chunked(int size) {
        return TransformOperators.chunked(this, size);
    }

    /** Emits so many values, at least one, and then cancels the upstream. */
    default Flow<T> take(int count) {
        return TransformOperators.take(this, count);
    }

    /** Emits until a value fails the test, and then cancels the upstream. */
    default Flow<T> takeWhile(Transform<? super T, Boolean> test) {
        return TransformOperators.takeWhile(this, requireNonNull(test, "test"));
    }

    /** Leaves out the first values. */
    default Flow<T> drop(int count) {
        return TransformOperators.drop(this, count);
    }

    /** Leaves out values until one fails the test. */
    default Flow<T> dropWhile(Transform<? super T, Boolean> test) {
        return TransformOperators.dropWhile(this, requireNonNull(test, "test"));
    }

    // Start, end and failure

    /** Runs the action, which may emit, before the upstream is collected. */
    default Flow<T> onStart(Effect<FlowCollector<T>, ?> action) {
        return ErrorAndCompletionOperators.onStart(this, requireNonNull(action, "action"));
    }

    /** Runs the action when the collection ends, with the failure or cancellation of either side, or null. Only after a normal end can it emit. */
    default Flow<T> onCompletion(Emitter<@Nullable Throwable, T> action) {
        return ErrorAndCompletionOperators.onCompletion(this, requireNonNull(action, "action"));
    }

    /** Runs the action, which may emit, if the upstream ends normally without a value. */
    default Flow<T> onEmpty(Effect<FlowCollector<T>, ?> action) {
        return ErrorAndCompletionOperators.onEmpty(this, requireNonNull(action, "action"));
    }

    /** Kotlin's {@code catch}: handles a failure of the upstream, but neither the collector's failure nor its cancellation. */
    default Flow<T> catching(Emitter<Throwable, T> handler) {
        return ErrorAndCompletionOperators.catching(this, requireNonNull(handler, "handler"));
    }

    /** Collects again after a failure of the upstream, up to so many times. */
    default Flow<T> retry(long retries) {
        return retry(retries, failure -> true);
    }

    /** As {@link #retry(long)}, for the failures that pass the test. */
    default Flow<T> retry(long retries, Transform<? super Throwable, Boolean> test) {
        return ErrorAndCompletionOperators.retry(this, retries, requireNonNull(test, "test"));
    }

    /** Collects again while the test, given the failure and the retries so far, returns true. It may delay. */
    default Flow<T> retryWhen(Combiner<? super Throwable, Long, Boolean> test) {
        return ErrorAndCompletionOperators.retryWhen(this, requireNonNull(test, "test"));
    }

    // Buffers and context

    /** As {@link #buffer(int)}, with room for 64 values. */
    default Flow<T> buffer() {
        return buffer(Channel.BUFFERED);
    }

    /** Runs the upstream in a coroutine of its own, so far ahead of the collector. Straight after an operator that has a buffer, it sets that buffer's size. */
    default Flow<T> buffer(int capacity) {
        return buffer(capacity, BufferOverflow.SUSPEND);
    }

    /** As {@link #buffer(int)}, choosing what happens when the buffer is full. */
    default Flow<T> buffer(int capacity, BufferOverflow overflow) {
        return ChannelFlow.buffer(this, capacity, overflow);
    }

    /** Lets a slow collector skip to the latest value. */
    default Flow<T> conflate() {
        return buffer(Channel.CONFLATED);
    }

    /** Runs the upstream, and only that, with these elements in its context. Another dispatcher brings a buffer. It leaves a hot flow as it is. */
    default Flow<T> flowOn(CoroutineContext context) {
        return ChannelFlow.flowOn(this, context);
    }

    // Time

    /** Emits a value once no other has followed it for this long, and the last one at once. */
    default Flow<T> debounce(Duration quiet) {
        return TimeOperators.debounce(this, quiet);
    }

    /** Emits the latest new value once in each period. One that is pending at the end is dropped. */
    default Flow<T> sample(Duration period) {
        return TimeOperators.sample(this, period);
    }

    /** Throws {@link TimeoutCancellationException} if the upstream takes longer than this for a value. The collector's time does not count. */
    default Flow<T> timeout(Duration limit) {
        return TimeOperators.timeout(this, requireNonNull(limit, "limit"));
    }

    // Several at once

    /** Maps up to so many values at once, each in a coroutine, and emits the results in their order. Add {@link #flowOn} to use more threads. */
    default <R extends @Nullable Object> Flow<R> mapConcurrently(
            int concurrency, Transform<? super T, ? extends R> mapper) {
        return MergeOperators.mapConcurrently(this, concurrency, requireNonNull(mapper, "mapper"));
    }

    /** As {@link #map}, but a new value cancels the mapping of the one before. */
    default <R extends @Nullable Object> Flow<R> mapLatest(Transform<? super T, ? extends R> mapper) {
        requireNonNull(mapper, "mapper");
        return transformLatest((out, value) -> out.emit(mapper.apply(value)));
    }

    /** As {@link #transform}, but a new value cancels the block of the one before. */
    default <R extends @Nullable Object> Flow<R> transformLatest(Emitter<? super T, R> block) {
        return MergeOperators.transformLatest(this, requireNonNull(block, "block"));
    }

    /** Collects each value's flow in turn. */
    default <R extends @Nullable Object> Flow<R> flatMapConcat(
            Transform<? super T, ? extends Flow<? extends R>> mapper) {
        return MergeOperators.concat(map(mapper));
    }

    /** As {@link #flatMapMerge(int, Transform)}, 16 at once. */
    default <R extends @Nullable Object> Flow<R> flatMapMerge(
            Transform<? super T, ? extends Flow<? extends R>> mapper) {
        return flatMapMerge(16, mapper);
    }

    /** Collects the flows of up to so many values at once, and emits what they do as it comes. */
    default <R extends @Nullable Object> Flow<R> flatMapMerge(
            int concurrency, Transform<? super T, ? extends Flow<? extends R>> mapper) {
        return MergeOperators.merge(map(mapper), concurrency);
    }

    /** Collects each value's flow until the next value comes. */
    default <R extends @Nullable Object> Flow<R> flatMapLatest(
            Transform<? super T, ? extends Flow<? extends R>> mapper) {
        requireNonNull(mapper, "mapper");
        return transformLatest((out, value) -> out.emitAll(mapper.apply(value)));
    }

    /** Collects all at once, and emits their values as they come. */
    @SafeVarargs
    @SuppressWarnings("varargs")
    static <T extends @Nullable Object> Flow<T> merge(Flow<? extends T>... flows) {
        return merge(Arrays.asList(flows));
    }

    /** As {@link #merge(Flow...)}. */
    static <T extends @Nullable Object> Flow<T> merge(Collection<? extends Flow<? extends T>> flows) {
        return MergeOperators.merge(List.copyOf(flows));
    }

    /** Pairs the values of two flows in order, and ends when either does. */
    default <U extends @Nullable Object, R extends @Nullable Object> Flow<R> zip(
            Flow<U> other, Combiner<? super T, ? super U, ? extends R> combiner) {
        return CombineOperators.zip(this, requireNonNull(other, "other"), requireNonNull(combiner, "combiner"));
    }

    /** Once both flows have a value, combines their latest whenever either emits. */
    default <U extends @Nullable Object, R extends @Nullable Object> Flow<R> combine(
            Flow<U> other, Combiner<? super T, ? super U, ? extends R> combiner) {
        return CombineOperators.combine(this, requireNonNull(other, "other"), requireNonNull(combiner, "combiner"));
    }

    /** As {@link #combine(Flow, Combiner)}, for three flows. */
    static <
                    A extends @Nullable Object,
                    B extends @Nullable Object,
                    C extends @Nullable Object,
                    R extends @Nullable Object>
            Flow<R> combine(
                    Flow<A> first,
                    Flow<B> second,
                    Flow<C> third,
                    Combiner.Of3<? super A, ? super B, ? super C, ? extends R> combiner) {
        requireNonNull(combiner, "combiner");
        return CombineOperators.combineTyped(
                List.of(first, second, third),
                latest -> combiner.apply(latest.<A>at(0), latest.<B>at(1), latest.<C>at(2)));
    }

    /** As {@link #combine(Flow, Combiner)}, for four flows. */
    static <
                    A extends @Nullable Object,
                    B extends @Nullable Object,
                    C extends @Nullable Object,
                    D extends @Nullable Object,
                    R extends @Nullable Object>
            Flow<R> combine(
                    Flow<A> first,
                    Flow<B> second,
                    Flow<C> third,
                    Flow<D> fourth,
                    Combiner.Of4<? super A, ? super B, ? super C, ? super D, ? extends R> combiner) {
        requireNonNull(combiner, "combiner");
        return CombineOperators.combineTyped(
                List.of(first, second, third, fourth),
                latest -> combiner.apply(latest.<A>at(0), latest.<B>at(1), latest.<C>at(2), latest.<D>at(3)));
    }

    /** As {@link #combine(Flow, Combiner)}, for five flows. */
    static <
                    A extends @Nullable Object,
                    B extends @Nullable Object,
                    C extends @Nullable Object,
                    D extends @Nullable Object,
                    E extends @Nullable Object,
                    R extends @Nullable Object>
            Flow<R> combine(
                    Flow<A> first,
                    Flow<B> second,
                    Flow<C> third,
                    Flow<D> fourth,
                    Flow<E> fifth,
                    Combiner.Of5<? super A, ? super B, ? super C, ? super D, ? super E, ? extends R> combiner) {
        requireNonNull(combiner, "combiner");
        return CombineOperators.combineTyped(
                List.of(first, second, third, fourth, fifth),
                latest -> combiner.apply(
                        latest.<A>at(0), latest.<B>at(1), latest.<C>at(2), latest.<D>at(3), latest.<E>at(4)));
    }

    /** As {@link #combine(Flow, Combiner)}, for any number of flows. */
    static <T extends @Nullable Object, R extends @Nullable Object> Flow<R> combine(
            List<? extends Flow<? extends T>> flows, Transform<? super List<T>, ? extends R> combiner) {
        return CombineOperators.combine(List.copyOf(flows), requireNonNull(combiner, "combiner"));
    }

    // Collecting

    /** Collects for the sake of what the operators do. */
    default void collect() {
        collect(value -> {});
    }

    /** As {@link #collect(Effect)}, but a new value cancels the action for the one before. */
    default <X extends Throwable> void collectLatest(Effect<? super T, X> action) throws X {
        requireNonNull(action, "action");
        transformLatest((out, value) -> action.accept(value)).collect();
    }

    /** Collects in a new coroutine of the scope. It needs no coroutine to be called from. */
    default Job launchIn(CoroutineScope scope) {
        return scope.launch(() -> collect());
    }

    /** Collects into a channel, in a new coroutine of the scope. A {@link #buffer} just before sets the channel's size. */
    default ReceiveChannel<T> produceIn(CoroutineScope scope) {
        return ChannelFlow.produceIn(this, scope);
    }

    /** All values, in order. */
    default List<T> toList() {
        return TerminalOperators.into(this, new ArrayList<>());
    }

    /** The distinct values, in the order of their first coming. */
    default Set<T> toSet() {
        return TerminalOperators.into(this, new LinkedHashSet<>());
    }

    /** The first value, after which the upstream is cancelled. It throws {@link NoSuchElementException} if there is none. */
    default T first() {
        return TerminalOperators.first(this);
    }

    /** As {@link #first()}, for the first value that passes the test. */
    default T first(Transform<? super T, Boolean> test) {
        return filter(test).first();
    }

    /** As {@link #first()}, but null if there is none. */
    default @Nullable T firstOrNull() {
        return TerminalOperators.firstOrNull(this);
    }

    /** The last value. It throws {@link NoSuchElementException} if there is none. */
    default T last() {
        return TerminalOperators.last(this);
    }

    /** As {@link #last()}, but null if there is none. */
    default @Nullable T lastOrNull() {
        return TerminalOperators.lastOrNull(this);
    }

    /** The only value. It throws {@link NoSuchElementException} for none, and {@link IllegalArgumentException} for more. */
    default T single() {
        return TerminalOperators.single(this);
    }

    /** The only value, or null if there is none or more than one. It stops at the second. */
    default @Nullable T singleOrNull() {
        return TerminalOperators.singleOrNull(this);
    }

    /** How many values there are. */
    default long count() {
        return fold(0L, (count, value) -> count + 1);
    }

    /** Whether some value passes the test. It stops at the first that does. */
    default boolean any(Transform<? super T, Boolean> test) {
        return TerminalOperators.hasAny(filter(test));
    }

    /** Whether every value passes the test. It stops at the first that does not. */
    default boolean all(Transform<? super T, Boolean> test) {
        return !any(value -> !test.apply(value));
    }

    /** The total of all values, starting from the initial one. */
    default <R extends @Nullable Object> R fold(R initial, Combiner<? super R, ? super T, ? extends R> step) {
        return TerminalOperators.fold(this, initial, requireNonNull(step, "step"));
    }

    /** As {@link #fold}, starting from the first value. It throws {@link NoSuchElementException} if there is none. */
    default T reduce(Combiner<? super T, ? super T, ? extends T> step) {
        return TerminalOperators.reduce(this, requireNonNull(step, "step"));
    }

    // Sharing

    /** Shares one collection, in a coroutine of the scope, among all collectors. A failure goes to the scope. */
    default SharedFlow<T> shareIn(CoroutineScope scope, SharingStarted started, int replay) {
        return ShareOperators.shareIn(this, scope, started.policy, replay);
    }

    /** As {@link #shareIn}, keeping the latest value as a state. */
    default StateFlow<T> stateIn(CoroutineScope scope, SharingStarted started, T initial) {
        return ShareOperators.stateIn(this, scope, started.policy, initial);
    }

    /** Starts sharing at once, and suspends until there is a first value. */
    default StateFlow<T> stateIn(CoroutineScope scope) {
        return ShareOperators.stateIn(this, scope);
    }

    /** As {@link #asPublisher(CoroutineContext)}, on {@link Dispatchers#DEFAULT}. */
    default java.util.concurrent.Flow.Publisher<T> asPublisher() {
        return asPublisher(CoroutineContext.EMPTY);
    }

    /** Collects anew for each subscriber, in this context, at most one value ahead of its demand. A null value is an error. */
    default java.util.concurrent.Flow.Publisher<T> asPublisher(CoroutineContext context) {
        return FlowSubscription.publisherOf(this, context);
    }
}
