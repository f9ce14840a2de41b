package dev.fermata.lifecycle;

import static java.util.Objects.requireNonNull;

import dev.fermata.Computation;
import dev.fermata.CoroutineScope;
import dev.fermata.Coroutines;
import dev.fermata.flow.MutableStateFlow;
import dev.fermata.flow.StateFlow;
import dev.fermata.internal.Fiber;
import java.util.Collection;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Loads one thing at a time into a {@link LoadState}. A newer load cancels the older, whose result is never shown. */
public final class Loader<T> {
    /** Compared by identity, so that a retry is a new request. */
    private static final class Request<T> {
        final @Nullable Computation<? extends @Nullable T, ?> work;

        Request(@Nullable Computation<? extends @Nullable T, ?> work) {
            this.work = work;
        }
    }

    private final MutableStateFlow<Request<T>> requests =
            MutableStateFlow.of(new Request<T>(null)).named("load requests");
    private final MutableStateFlow<LoadState<T>> state =
            MutableStateFlow.<LoadState<T>>of(new LoadState.Idle<>()).named("load state");
    private final Predicate<? super T> isEmpty;

    /** A result is empty if it is null or an empty collection. */
    public Loader(CoroutineScope scope) {
        this(scope, value -> value instanceof Collection<?> collection && collection.isEmpty());
    }

    /** The loader works in the scope for as long as that lives. A result is empty if it is null or passes the test. */
    public Loader(CoroutineScope scope, Predicate<? super T> isEmpty) {
        this.isEmpty = requireNonNull(isEmpty, "isEmpty");
        scope.launch(() -> requests.collectLatest(request -> serve(request.work)));
    }

    /** How the latest load stands. It is idle at first. */
    public StateFlow<LoadState<T>> state() {
        return state.asStateFlow();
    }

    /** An exception from the work, its own timeout too, becomes the error state. Any thread may call this. */
    public void load(Computation<? extends @Nullable T, ?> work) {
        requests.setValue(new Request<>(requireNonNull(work, "work")));
    }

    /** Runs the last load again, if there was one. */
    public void retry() {
        requests.update(last -> new Request<>(last.work));
    }

    /** Cancels the load, and goes back to idle. */
    public void reset() {
        requests.setValue(new Request<>(null));
    }

    private void serve(@Nullable Computation<? extends @Nullable T, ?> work) throws Throwable {
        if (work == null) {
            state.setValue(new LoadState.Idle<>());
            return;
        }
        state.setValue(new LoadState.Loading<>());
        try {
            T value = Coroutines.coroutineScope(work);
            state.setValue(
                    value == null || isEmpty.test(value) ? new LoadState.Empty<>() : new LoadState.Success<>(value));
        } catch (Exception failure) {
            // A load that has been replaced shows nothing, however it ends.
            Fiber.require("load").scope().ensureActive();
            state.setValue(new LoadState.Failure<>(failure));
        }
    }
}
