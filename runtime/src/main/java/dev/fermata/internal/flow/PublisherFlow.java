package dev.fermata.internal.flow;

import static java.util.Objects.requireNonNull;

import dev.fermata.Coroutines;
import dev.fermata.channels.BufferOverflow;
import dev.fermata.flow.Flow;
import dev.fermata.flow.FlowCollector;
import dev.fermata.internal.channels.ChannelImpl;
import java.util.concurrent.Flow.Publisher;
import java.util.concurrent.Flow.Subscriber;
import java.util.concurrent.Flow.Subscription;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** One collection of a {@link Publisher}. It asks for more only as the collector gets on, so its buffer stays small. */
public final class PublisherFlow<T> implements Subscriber<T> {
    private static final int WINDOW = 64;
    private static final int REFILL = WINDOW / 2;

    private final ChannelImpl<T> items = new ChannelImpl<>(WINDOW, BufferOverflow.SUSPEND);

    private final AtomicReference<@Nullable Subscription> subscription = new AtomicReference<>();
    private volatile boolean cancelled;

    /** Demand not yet passed on. Whoever raises it from zero passes it all on, so requests never overlap, and nobody waits for one. */
    private final AtomicLong owed = new AtomicLong();

    private PublisherFlow() {
        items.named("publisher");
        items.markFedFromOutside();
    }

    public static <T> Flow<T> of(Publisher<? extends T> publisher) {
        return UnsafeFlow.of(out -> {
            PublisherFlow<T> subscriber = new PublisherFlow<>();
            try {
                publisher.subscribe(subscriber);
                subscriber.drainTo(out);
            } finally {
                subscriber.cancel();
            }
        });
    }

    private void drainTo(FlowCollector<T> out) {
        int taken = 0;
        for (T item : items) {
            // A publisher that is always ready would otherwise never let a cancellation be noticed.
            Coroutines.ensureActive();
            out.emit(item);
            if (++taken == REFILL) {
                taken = 0;
                request(REFILL);
            }
        }
    }

    private void request(long count) {
        for (long due = owed.getAndAdd(count) == 0 ? count : 0; due > 0; due = owed.addAndGet(-due)) {
            requireNonNull(subscription.get()).request(due);
        }
    }

    private void cancel() {
        cancelled = true;
        Subscription active = subscription.get();
        if (active != null) {
            active.cancel();
        }
    }

    @Override
    public void onSubscribe(Subscription offered) {
        if (!subscription.compareAndSet(null, requireNonNull(offered)) || cancelled) {
            offered.cancel();
        } else {
            request(WINDOW);
        }
    }

    @Override
    public void onNext(T item) {
        if (items.trySend(requireNonNull(item)).isFailure()) {
            items.close(new IllegalStateException("The publisher sent more items than were requested"));
        }
    }

    @Override
    public void onError(Throwable failure) {
        items.close(requireNonNull(failure));
    }

    @Override
    public void onComplete() {
        items.close();
    }
}
