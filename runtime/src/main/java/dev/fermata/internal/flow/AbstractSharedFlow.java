package dev.fermata.internal.flow;

import dev.fermata.Effect;
import dev.fermata.flow.FlowCollector;
import dev.fermata.flow.MutableSharedFlow;
import dev.fermata.flow.SharedFlow;
import dev.fermata.flow.StateFlow;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.util.NamedPrimitive;
import dev.fermata.internal.util.NullSentinel;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.internal.waits.Operation;
import dev.fermata.internal.waits.WaitQueue;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What shared and state flows have in common: collectors come and go, and wait for news in one queue. */
public abstract class AbstractSharedFlow<T extends @Nullable Object> extends NamedPrimitive
        implements MutableSharedFlow<T> {
    /** Guarded by this, as is all state of subclasses. */
    private final WaitQueue<News> waiting = new WaitQueue<>();

    private @Nullable SubscriptionCount count;
    private int subscribers;

    AbstractSharedFlow(String type) {
        super(type);
    }

    /** One collector's place in the flow. All but {@code close} are called under the flow's lock. */
    interface Subscription {
        /** The next value, wrapped by {@link NullSentinel}, or null if there is none yet. */
        @Nullable
        Object take();

        boolean hasNews();

        void close();
    }

    /** Called under the lock. */
    abstract Subscription subscribe();

    /** Called under the lock after a collector has moved on or left. Returns the operations that this has completed. */
    List<? extends Operation<?>> afterProgress() {
        return List.of();
    }

    /** Called under the lock when there may be a value for the collectors. The caller wakes them outside it. */
    final List<? extends Operation<?>> claimCollectors() {
        return waiting.claimAll();
    }

    @Override
    public final <X extends Throwable> void collect(Effect<? super T, X> action) {
        collect(UnsafeFlow.collectorOf(action), out -> {});
    }

    final void collect(FlowCollector<T> out, Effect<FlowCollector<T>, ?> onSubscribed) {
        Fiber fiber = Fiber.require("collect");
        fiber.mayPreempt();
        Subscription subscription;
        SubscriptionCount counter;
        synchronized (this) {
            subscription = subscribe();
            subscribers++;
            counter = count;
        }
        try {
            SubscriptionCount.add(counter, 1);
            Unchecked.accept(onSubscribed, new SafeCollector<>(out));
            while (true) {
                T value = next(subscription);
                fiber.scope().checkCancellation();
                out.emit(value);
            }
        } finally {
            leave(subscription);
        }
    }

    private T next(Subscription subscription) {
        while (true) {
            Object wrapped;
            List<? extends Operation<?>> completed;
            synchronized (this) {
                wrapped = subscription.take();
                completed = wrapped == null ? List.of() : afterProgress();
            }
            completed.forEach(Operation::wake);
            if (wrapped != null) {
                return NullSentinel.unwrap(wrapped);
            }
            new News(subscription).perform("collect");
        }
    }

    private void leave(Subscription subscription) {
        List<? extends Operation<?>> completed;
        SubscriptionCount counter;
        synchronized (this) {
            subscription.close();
            subscribers--;
            counter = count;
            completed = afterProgress();
        }
        completed.forEach(Operation::wake);
        SubscriptionCount.add(counter, -1);
    }

    @Override
    public final synchronized StateFlow<Integer> subscriptionCount() {
        if (count == null) {
            count = new SubscriptionCount(subscribers);
        }
        return count;
    }

    @Override
    public final SharedFlow<T> onSubscription(Effect<FlowCollector<T>, ?> action) {
        return new ReadonlySharedFlow<>(this, action);
    }

    private final class News extends Operation<Boolean> {
        private final Subscription subscription;

        News(Subscription subscription) {
            this.subscription = subscription;
        }

        @Override
        protected boolean attempt() {
            synchronized (AbstractSharedFlow.this) {
                return subscription.hasNews() || waiting.add(this);
            }
        }

        @Override
        protected void withdraw() {
            synchronized (AbstractSharedFlow.this) {
                waiting.remove(this);
            }
        }

        @Override
        protected Boolean result() {
            return true;
        }

        @Override
        public String kind() {
            return "COLLECT";
        }

        @Override
        public String describe() {
            return "a value of " + AbstractSharedFlow.this;
        }
    }
}
