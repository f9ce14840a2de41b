package dev.fermata.internal.flow;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.CompletableJob;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.Coroutines;
import dev.fermata.Job;
import dev.fermata.channels.Channel;
import dev.fermata.flow.Flow;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Flow.Publisher;
import java.util.concurrent.Flow.Subscriber;
import java.util.concurrent.Flow.Subscription;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** One subscriber's collection of a flow. All signals but the first come from one coroutine, so they never overlap. */
public final class FlowSubscription implements Subscription {
    private final AtomicLong demand = new AtomicLong();
    private final Channel<Boolean> requested = Channel.<Boolean>conflated().named("subscriber's demand");

    /** Cancelled with the subscription, which may come before the coroutine is launched. */
    private final CompletableJob life;

    private volatile boolean cancelled;
    private volatile @Nullable IllegalArgumentException badRequest;

    private FlowSubscription(CompletableJob life) {
        this.life = life;
    }

    public static <T extends @Nullable Object> Publisher<T> publisherOf(Flow<T> flow, CoroutineContext context) {
        Job parent = context.get(Job.KEY);
        return subscriber -> {
            requireNonNull(subscriber, "subscriber");
            FlowSubscription subscription =
                    new FlowSubscription(parent == null ? CompletableJob.create() : CompletableJob.create(parent));
            try {
                subscriber.onSubscribe(subscription);
                CoroutineScope.GLOBAL.launch(
                        context.plus(subscription.life),
                        CoroutineStart.ATOMIC,
                        () -> subscription.deliver(flow, subscriber));
            } finally {
                subscription.life.complete();
            }
        };
    }

    private <T extends @Nullable Object> void deliver(Flow<T> flow, Subscriber<? super T> subscriber) {
        try {
            Coroutines.coroutineScope(() -> {
                Coroutines.ensureActive();
                flow.collect(value -> {
                    awaitDemand();
                    subscriber.onNext(requireNonNull(value, "A Publisher cannot emit null"));
                });
            });
        } catch (Throwable failure) {
            boolean heard = !cancelled;
            if (heard) {
                subscriber.onError(requireNonNullElse(badRequest, failure));
            }
            // A failure of the clean-up after cancel() has no subscriber to go to, and so goes to the handler.
            if (!heard || (failure instanceof CancellationException && !Coroutines.isActive())) {
                throw failure;
            }
            return;
        }
        subscriber.onComplete();
    }

    private void awaitDemand() {
        Coroutines.ensureActive();
        while (demand.get() == 0) {
            requested.receive();
        }
        demand.updateAndGet(left -> left == Long.MAX_VALUE ? left : left - 1);
    }

    @Override
    public void request(long count) {
        if (count <= 0) {
            badRequest = new IllegalArgumentException(
                    "A request must be positive (Reactive Streams rule 3.9), but is " + count);
            life.cancel();
            return;
        }
        demand.updateAndGet(before -> before + count < 0 ? Long.MAX_VALUE : before + count);
        requested.trySend(true);
    }

    @Override
    public void cancel() {
        cancelled = true;
        life.cancel();
    }
}
