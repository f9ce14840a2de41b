package dev.fermata.lifecycle;

import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.Dispatchers;
import java.util.concurrent.atomic.AtomicBoolean;

/** Holds a screen's state and work apart from its widgets, so that both can be tested under virtual time. */
public abstract class ViewModel {
    private final CoroutineScope scope = CoroutineScope.supervised(
            Dispatchers.MAIN_IMMEDIATE.plus(CoroutineName.of(getClass().getSimpleName())));
    private final AtomicBoolean cleared = new AtomicBoolean();

    /** Makes the scope, whose coroutines are named after the subclass. */
    protected ViewModel() {}

    /** A supervised scope on Main, cancelled by {@link #clear()}. */
    protected final CoroutineScope viewModelScope() {
        return scope;
    }

    /** Cancels the scope, and then calls {@link #onCleared()}. Only the first call does anything. */
    public final void clear() {
        if (cleared.compareAndSet(false, true)) {
            scope.cancel();
            onCleared();
        }
    }

    /** Has it cleared when the owner is destroyed. */
    public final void clearWith(LifecycleOwner owner) {
        owner.lifecycle().addObserver(state -> {
            if (state == Lifecycle.State.DESTROYED) {
                clear();
            }
        });
    }

    /** Releases whatever is not a coroutine. */
    protected void onCleared() {}
}
