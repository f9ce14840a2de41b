package dev.fermata.lifecycle;

import static java.util.Objects.requireNonNull;

import dev.fermata.Action;
import dev.fermata.CompletableJob;
import dev.fermata.CoroutineScope;
import dev.fermata.Coroutines;
import dev.fermata.Dispatchers;
import dev.fermata.DisposableHandle;
import dev.fermata.Job;
import dev.fermata.internal.Fiber;
import dev.fermata.sync.Mutex;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One call of {@code repeatOnLifecycle}. The lifecycle tells it of one change at a time. */
final class RepeatOnLifecycle implements Consumer<Lifecycle.State> {
    private final Lifecycle.State least;
    private final Action<?> body;
    private final CoroutineScope scope = CoroutineScope.of(Coroutines.currentContext());
    private final CompletableJob destroyed = CompletableJob.create();
    private final Mutex oneAtATime = new Mutex("repeatOnLifecycle");
    private @Nullable Job run;

    private RepeatOnLifecycle(Lifecycle.State least, Action<?> body) {
        this.least = least;
        this.body = requireNonNull(body, "body");
    }

    static void run(Lifecycle lifecycle, Lifecycle.State least, Action<?> body) {
        Fiber.require("repeatOnLifecycle");
        if (requireNonNull(least, "least") == Lifecycle.State.DESTROYED) {
            throw new IllegalArgumentException(
                    "Nothing can run in the state DESTROYED. Use CREATED, STARTED or RESUMED.");
        }
        Coroutines.withContext(Dispatchers.MAIN_IMMEDIATE, () -> {
            RepeatOnLifecycle repeating = new RepeatOnLifecycle(least, body);
            DisposableHandle observing = lifecycle.addObserver(repeating);
            try {
                repeating.destroyed.join();
            } finally {
                observing.dispose();
                repeating.destroyed.complete();
            }
        });
    }

    @Override
    public void accept(Lifecycle.State state) {
        if (!state.isAtLeast(least) && run != null) {
            run.cancel();
            run = null;
        } else if (state.isAtLeast(least) && run == null && scope.isActive()) {
            run = scope.launch(() -> oneAtATime.withLock(() -> Coroutines.coroutineScope(body)));
        }
        if (state == Lifecycle.State.DESTROYED) {
            destroyed.complete();
        }
    }
}
