package dev.fermata.lifecycle;

import static java.util.Objects.requireNonNull;

import dev.fermata.Coroutines;
import dev.fermata.DisposableHandle;
import dev.fermata.Effect;
import dev.fermata.flow.Flow;
import dev.fermata.flow.MutableStateFlow;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;

/** Things that must happen once, such as showing a message. Each waits for an observer, and goes to only one. */
public final class Events<T> {
    private final Queue<T> pending = new ConcurrentLinkedQueue<>();

    /** Only says that there may be something in the queue. An event is never in a suspended hand, so none can be lost. */
    private final MutableStateFlow<Long> sent = MutableStateFlow.of(0L).named("events");

    /** With no event waiting. */
    public Events() {}

    /** It never suspends, and any thread may call it. */
    public void send(T event) {
        pending.add(requireNonNull(event, "event"));
        sent.update(count -> count + 1);
    }

    /** The events, without end. One counts as delivered once it is emitted, so put no buffer behind this flow. */
    public Flow<T> asFlow() {
        return new Pending();
    }

    /** The observer gets the events on the real main thread while the owner is at least started, and must not suspend. */
    public DisposableHandle observe(LifecycleOwner owner, Consumer<? super T> observer) {
        return ObserverDelivery.whileStarted(owner, asFlow(), observer);
    }

    /** Not made with {@code Flow.flow}, whose emit could throw a cancellation after the event has left the queue. */
    private final class Pending implements Flow<T> {
        @Override
        public <X extends Throwable> void collect(Effect<? super T, X> action) throws X {
            sent.collect(count -> {
                for (T event = pending.poll(); event != null; event = pending.poll()) {
                    action.accept(event);
                    Coroutines.ensureActive();
                }
            });
        }
    }
}
