package dev.fermata.internal.flow;

import dev.fermata.Action;
import dev.fermata.Computation;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineStart;
import dev.fermata.Coroutines;
import dev.fermata.Deferred;
import dev.fermata.Effect;
import dev.fermata.Job;
import dev.fermata.channels.BufferOverflow;
import dev.fermata.channels.ProducerScope;
import dev.fermata.channels.ReceiveChannel;
import dev.fermata.flow.Flow;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.channels.ProducerChannel;
import dev.fermata.internal.jobs.AsyncCoroutine;
import dev.fermata.internal.jobs.LaunchedCoroutine;
import dev.fermata.internal.util.Unchecked;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/**
 * A job that an operator needs for itself. The user's blocks run in it and in its children, but what they launch belongs to
 * the collector, as it would without the operator. So operators start their own children only through this.
 *
 * @param collector the innermost scope that the user has written around the collection
 */
record OperatorScope(AbstractCoroutine job, AbstractCoroutine collector) {
    /** Runs the body as {@code coroutineScope} does. */
    static void run(Effect<OperatorScope, ?> body) {
        AbstractCoroutine collector = Fiber.require("collect").scope().launchScope();
        Coroutines.coroutineScope(() -> Unchecked.accept(body, hideCurrentFrom(collector)));
    }

    /** Makes one of the calling scope, which the operator has just entered. */
    static OperatorScope hideCurrentFrom(AbstractCoroutine collector) {
        AbstractCoroutine job = Fiber.requireToRead("collect").scope();
        job.forwardLaunchesTo(collector);
        return new OperatorScope(job, collector);
    }

    /** For a producer's body that is the operator's own, in the job that it has been given. */
    static OperatorScope current() {
        AbstractCoroutine job = Fiber.require("collect").scope();
        return new OperatorScope(job, job.launchScope());
    }

    Job launch(CoroutineStart start, Action<?> body) {
        return LaunchedCoroutine.launch(job.launchContext(CoroutineContext.EMPTY), start, () -> {
            hideCurrentFrom(collector);
            body.run();
        });
    }

    <T extends @Nullable Object> Deferred<T> async(Computation<? extends T, ?> body) {
        return AsyncCoroutine.async(job.launchContext(CoroutineContext.EMPTY), CoroutineStart.DEFAULT, () -> {
            hideCurrentFrom(collector);
            return body.run();
        });
    }

    <T extends @Nullable Object> ReceiveChannel<T> produce(int capacity, Effect<ProducerScope<T>, ?> body) {
        return ProducerChannel.start(
                job.launchContext(CoroutineContext.EMPTY),
                CoroutineStart.DEFAULT,
                capacity,
                BufferOverflow.SUSPEND,
                channel -> {
                    hideCurrentFrom(collector);
                    body.accept(channel);
                });
    }

    /** Collects, in a child, an upstream whose own timeout must end this scope too. It would otherwise end only that child. */
    <T extends @Nullable Object> void collectUpstream(Flow<T> upstream, Effect<? super T, ?> action) {
        try {
            upstream.collect(value -> Unchecked.accept(action, value));
        } catch (CancellationException cancellation) {
            job.fail(cancellation);
            throw cancellation;
        }
    }

    <T extends @Nullable Object> ReceiveChannel<T> produceFrom(Flow<T> upstream, int capacity) {
        return produce(capacity, channel -> collectUpstream(upstream, channel::send));
    }
}
