package dev.fermata.lifecycle;

import static java.util.Objects.requireNonNull;

import dev.fermata.Action;
import dev.fermata.Computation;
import dev.fermata.CoroutineScope;
import dev.fermata.Dispatchers;
import dev.fermata.DisposableHandle;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.internal.waits.UserHandlers;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The state of a screen, and a scope that ends with it. Whoever owns the screen moves it on. It is thread-safe. */
@SuppressWarnings("FunctionalInterfaceClash") // A lambda with no parameters always picks one of two twins.
public final class Lifecycle implements LifecycleOwner {
    /** From the least alive to the most. */
    public enum State {
        /** Gone for good. */
        DESTROYED,
        /** Exists, but is not visible. */
        CREATED,
        /** Visible. */
        STARTED,
        /** Visible, and has the user's attention. */
        RESUMED;

        /** Whether this state is as alive as the other, or more. */
        public boolean isAtLeast(State other) {
            return compareTo(other) >= 0;
        }
    }

    private final CoroutineScope scope = CoroutineScope.supervised(Dispatchers.MAIN_IMMEDIATE);
    private final List<Consumer<? super State>> observers = new CopyOnWriteArrayList<>();

    /** Changes and new observers take turns here, so every observer sees every change once, in order, with no lock held. */
    private final SerialExecutor turns = new SerialExecutor();

    private volatile State state = State.CREATED;

    /** A lifecycle that is {@code CREATED}. */
    public Lifecycle() {}

    @Override
    public Lifecycle lifecycle() {
        return this;
    }

    /** The present state. */
    public State state() {
        return state;
    }

    /** A supervised scope on Main, cancelled when the lifecycle is destroyed. */
    public CoroutineScope scope() {
        return scope;
    }

    /** Changes the state and tells the observers. Once it is {@code DESTROYED}, further moves are ignored. */
    public void moveTo(State next) {
        requireNonNull(next, "next");
        turns.run(() -> {
            if (state == next || state == State.DESTROYED) {
                return;
            }
            state = next;
            if (next == State.DESTROYED) {
                scope.cancel();
            }
            observers.forEach(observer -> UserHandlers.run(() -> observer.accept(next)));
        });
    }

    /** Tells the observer the present state, and then each change, on the thread that makes it. It must not suspend. */
    public DisposableHandle addObserver(Consumer<? super State> observer) {
        requireNonNull(observer, "observer");
        turns.run(() -> {
            observers.add(observer);
            UserHandlers.run(() -> observer.accept(state));
        });
        return () -> turns.run(() -> observers.remove(observer));
    }

    /**
     * Runs the body on Main, but only while the lifecycle is at least {@code STARTED}: below that it stays paused at its
     * next suspension. If the lifecycle is destroyed, the body is cancelled and this throws {@link CancellationException}.
     */
    public <T extends @Nullable Object, X extends Throwable> T whenStarted(Computation<T, X> body) throws X {
        return PausingDispatcher.run(this, State.STARTED, body);
    }

    /** As {@link #whenStarted(Computation)}, with no result. */
    public <X extends Throwable> void whenStarted(Action<X> body) throws X {
        whenStarted(Unchecked.computation(body));
    }

    /**
     * Launches the body on Main each time the lifecycle reaches the state, and cancels it each time it falls below. One
     * run has ended before the next begins. This suspends until the lifecycle is destroyed.
     */
    public <X extends Throwable> void repeatOnLifecycle(State least, Action<X> body) throws X {
        RepeatOnLifecycle.run(this, least, body);
    }

    @Override
    public String toString() {
        return "Lifecycle(" + state + ")";
    }
}
