package dev.fermata.lifecycle;

import static java.util.Objects.requireNonNull;

import dev.fermata.Coroutines;
import dev.fermata.DisposableHandle;
import dev.fermata.Job;
import dev.fermata.flow.Flow;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** How observers of this package get their values. */
final class ObserverDelivery {
    private ObserverDelivery() {}

    /** Collects while the owner is at least started, and calls the observer on the real main thread, where any widget may be used. */
    static <T extends @Nullable Object> DisposableHandle whileStarted(
            LifecycleOwner owner, Flow<T> values, Consumer<? super T> observer) {
        requireNonNull(observer, "observer");
        Lifecycle lifecycle = owner.lifecycle();
        if (!lifecycle.scope().isActive()) {
            return () -> {};
        }
        Job observing = lifecycle
                .scope()
                .launch(() -> lifecycle.repeatOnLifecycle(
                        Lifecycle.State.STARTED,
                        () -> values.collect(value -> Coroutines.onDispatcherThread(() -> observer.accept(value)))));
        return observing::cancel;
    }
}
