package dev.fermata.internal.flow;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.Coroutines;
import dev.fermata.Effect;
import dev.fermata.Job;
import dev.fermata.channels.BufferOverflow;
import dev.fermata.channels.Channel;
import dev.fermata.channels.ProducerScope;
import dev.fermata.channels.ReceiveChannel;
import dev.fermata.flow.Flow;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.LaunchContext;
import dev.fermata.internal.channels.ChannelImpl;
import dev.fermata.internal.channels.ProducerChannel;
import dev.fermata.internal.jobs.ContextScope;
import dev.fermata.internal.scopes.NestedScopes;
import org.jspecify.annotations.Nullable;

/** A flow whose values come from another coroutine, through a channel. Neighbouring {@code buffer} and {@code flowOn} share one. */
public final class ChannelFlow<T extends @Nullable Object> implements Flow<T> {
    /** Nobody has asked for a buffer, so there is one only if the dispatcher changes. */
    private static final int UNSET = -3;

    /** @param isUsers whether the user has written the body, whose launches are then children of its producer */
    private record Producer<T extends @Nullable Object>(Effect<ProducerScope<T>, ?> body, boolean isUsers) {}

    private final Producer<T> producer;

    /** What the producer sends on, if that is all it does. */
    private final @Nullable Flow<T> upstream;

    private final CoroutineContext context;
    private final int capacity;
    private final BufferOverflow overflow;

    private ChannelFlow(
            Producer<T> producer,
            @Nullable Flow<T> upstream,
            CoroutineContext context,
            int capacity,
            BufferOverflow overflow) {
        this.producer = producer;
        this.upstream = upstream;
        this.context = context;
        this.capacity = capacity;
        this.overflow = overflow;
    }

    static <T extends @Nullable Object> ChannelFlow<T> ofUser(Effect<ProducerScope<T>, ?> body) {
        return of(new Producer<>(body, true));
    }

    static <T extends @Nullable Object> ChannelFlow<T> ofOperator(Effect<ProducerScope<T>, ?> body) {
        return of(new Producer<>(body, false));
    }

    private static <T extends @Nullable Object> ChannelFlow<T> of(Producer<T> producer) {
        return new ChannelFlow<>(producer, null, CoroutineContext.EMPTY, Channel.BUFFERED, BufferOverflow.SUSPEND);
    }

    static <T extends @Nullable Object> ChannelFlow<T> around(Flow<T> flow) {
        return flow instanceof ChannelFlow<T> buffered
                ? buffered
                : new ChannelFlow<>(
                        new Producer<T>(channel -> flow.collect(channel::send), false),
                        flow,
                        CoroutineContext.EMPTY,
                        UNSET,
                        BufferOverflow.SUSPEND);
    }

    public static <T extends @Nullable Object> Flow<T> buffer(Flow<T> flow, int capacity, BufferOverflow overflow) {
        ChannelImpl.check(capacity, overflow);
        boolean conflates = capacity == Channel.CONFLATED || (overflow == BufferOverflow.DROP_OLDEST && capacity <= 1);
        Flow<T> hot = ReadonlySharedFlow.plainSourceOf(flow);
        if (conflates
                ? hot instanceof StateFlowImpl<?>
                : hot != null && capacity == 0 && overflow == BufferOverflow.SUSPEND) {
            // It does that already.
            return flow;
        }
        ChannelFlow<T> base = around(flow);
        if (capacity == Channel.CONFLATED || overflow != BufferOverflow.SUSPEND) {
            return new ChannelFlow<>(
                    base.producer,
                    base.upstream,
                    base.context,
                    capacity == Channel.CONFLATED ? 0 : capacity,
                    capacity == Channel.CONFLATED ? BufferOverflow.DROP_OLDEST : overflow);
        }
        int sum = base.capacity < 0
                ? capacity
                : capacity < 0 ? base.capacity : (int) Math.min((long) base.capacity + capacity, Channel.UNLIMITED);
        return new ChannelFlow<>(base.producer, base.upstream, base.context, sum, base.overflow);
    }

    public static <T extends @Nullable Object> Flow<T> flowOn(Flow<T> flow, CoroutineContext context) {
        if (context.get(Job.KEY) != null) {
            throw new IllegalArgumentException(
                    "flowOn cannot take a Job, because a flow belongs to its collector. Pass only a dispatcher or other elements.");
        }
        if (ReadonlySharedFlow.plainSourceOf(flow) != null) {
            // No code runs upstream of it, and a buffer would take its back pressure away.
            return flow;
        }
        ChannelFlow<T> base = around(flow); // The call nearest to the source wins.
        return new ChannelFlow<>(
                base.producer, base.upstream, context.plus(base.context), base.capacity, base.overflow);
    }

    public static <T extends @Nullable Object> ReceiveChannel<T> produceIn(Flow<T> flow, CoroutineScope scope) {
        ChannelFlow<T> buffered = around(flow);
        return buffered.start(ContextScope.launchContext(scope, buffered.context), buffered.producer.body);
    }

    /** The start is atomic, so that the upstream's clean-up runs even if the collector is cancelled first. */
    private ReceiveChannel<T> start(LaunchContext launchContext, Effect<ProducerScope<T>, ?> body) {
        return ProducerChannel.start(
                launchContext, CoroutineStart.ATOMIC, capacity == UNSET ? Channel.BUFFERED : capacity, overflow, body);
    }

    @Override
    public <X extends Throwable> void collect(Effect<? super T, X> action) throws X {
        AbstractCoroutine collector = Fiber.require("collect").scope();
        if (upstream != null
                && capacity == UNSET
                && collector.launchContext(context).dispatcher().equals(collector.dispatcher())) {
            Flow<T> direct = upstream;
            Coroutines.withContext(context, () -> {
                AbstractCoroutine inner =
                        OperatorScope.hideCurrentFrom(collector.launchScope()).job();
                direct.collect(value -> NestedScopes.stepOut(inner, () -> action.accept(value)));
            });
        } else {
            OperatorScope.run(scope -> start(scope.job().launchContext(context), channel -> {
                        if (!producer.isUsers) {
                            OperatorScope.hideCurrentFrom(scope.collector());
                        }
                        producer.body.accept(channel);
                    })
                    .consumeEach(action));
        }
    }

    /**
     * How to share a flow, so that a buffer just before {@code shareIn} becomes the shared flow's own.
     *
     * @param capacity -1 if nobody has asked for one
     */
    record Unfused<T extends @Nullable Object>(
            Flow<T> upstream, CoroutineContext context, int capacity, BufferOverflow overflow) {}

    Unfused<T> unfuse() {
        return upstream == null
                ? new Unfused<>(this, CoroutineContext.EMPTY, -1, BufferOverflow.SUSPEND)
                : new Unfused<>(upstream, context, Math.max(capacity, -1), overflow);
    }
}
