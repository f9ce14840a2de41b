package dev.fermata.lifecycle;

import static java.util.Objects.requireNonNull;

import dev.fermata.CoroutineScope;
import dev.fermata.DisposableHandle;
import dev.fermata.Effect;
import dev.fermata.flow.Flow;
import dev.fermata.flow.FlowCollector;
import dev.fermata.flow.SharingStarted;
import dev.fermata.flow.StateFlow;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A value that is worked out only while somebody looks at it, after AndroidX's {@code liveData}. */
public final class LiveValue<T extends @Nullable Object> {
    private static final Duration DEFAULT_LINGER = Duration.ofSeconds(5);

    /** Compared by identity, so that an equal value is still news. */
    private static final class Version<T extends @Nullable Object> {
        final T value;

        Version(T value) {
            this.value = value;
        }
    }

    private final StateFlow<Optional<Version<T>>> latest;
    private volatile boolean finished;

    private LiveValue(CoroutineScope scope, Duration linger, Effect<FlowCollector<T>, ?> block) {
        requireNonNull(block, "block");
        latest = Flow.<T>flow(out -> {
                    if (!finished) {
                        block.accept(out);
                        finished = true;
                    }
                })
                .map(value -> Optional.of(new Version<>(value)))
                .stateIn(scope, SharingStarted.whileSubscribed(linger), Optional.empty());
    }

    /** As {@link #of(CoroutineScope, Duration, Effect)}, lingering for five seconds. */
    public static <T extends @Nullable Object> LiveValue<T> of(
            CoroutineScope scope, Effect<FlowCollector<T>, ?> block) {
        return of(scope, DEFAULT_LINGER, block);
    }

    /**
     * The block starts in the scope with the first active observer, and is cancelled once there has been none for the
     * lingering time. It starts again for the next observer, unless it had run to its end. Its failure goes to the scope.
     */
    public static <T extends @Nullable Object> LiveValue<T> of(
            CoroutineScope scope, Duration linger, Effect<FlowCollector<T>, ?> block) {
        return new LiveValue<>(scope, linger, block);
    }

    /** The latest value, or null if there is none yet. */
    public @Nullable T value() {
        Optional<Version<T>> version = latest.value();
        return version.isPresent() ? version.get().value : null;
    }

    /**
     * The observer is active while the owner is at least started. It is called on the real main thread with the latest
     * value that it has not yet had, and must not suspend.
     */
    public DisposableHandle observe(LifecycleOwner owner, Consumer<? super T> observer) {
        AtomicReference<@Nullable Version<T>> seen = new AtomicReference<>();
        Flow<T> news = latest.filter(Optional::isPresent)
                .map(Optional::orElseThrow)
                .filter(version -> seen.getAndSet(version) != version)
                .map(version -> version.value);
        return ObserverDelivery.whileStarted(owner, news, observer);
    }
}
