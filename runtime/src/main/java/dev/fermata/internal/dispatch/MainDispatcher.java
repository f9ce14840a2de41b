package dev.fermata.internal.dispatch;

import static java.util.Objects.requireNonNull;

import dev.fermata.MainDispatcherProvider;
import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.DispatcherThreadState;
import dev.fermata.internal.Task;
import java.util.Comparator;
import java.util.ServiceLoader;
import org.jspecify.annotations.Nullable;

/** The thread of the user interface, looked up when it is first needed. */
public final class MainDispatcher extends AbstractDispatcher {
    public static final MainDispatcher QUEUED = new MainDispatcher(false);
    public static final MainDispatcher IMMEDIATE = new MainDispatcher(true);

    /** The thread that last ran a task for Main. A coroutine cannot ask the provider, being on a thread of its own. */
    private static volatile @Nullable Thread mainThread;

    private final boolean immediate;

    private MainDispatcher(boolean immediate) {
        this.immediate = immediate;
    }

    /** Loaded at first use, since a provider may start a whole toolkit. */
    private static final class Found {
        static final @Nullable MainDispatcherProvider PROVIDER =
                ServiceLoader.load(MainDispatcherProvider.class).stream()
                        .map(ServiceLoader.Provider::get)
                        .max(Comparator.comparingInt(MainDispatcherProvider::priority))
                        .orElseGet(SwingMainProvider::ifAvailable);

        static final @Nullable AbstractDispatcher QUEUE = PROVIDER == null
                ? null
                : ExecutorDispatcher.named(
                        "Main",
                        task -> PROVIDER.dispatch(() -> {
                            mainThread = Thread.currentThread();
                            task.run();
                        }));
    }

    private static AbstractDispatcher queue() {
        if (Found.QUEUE == null) {
            throw new IllegalStateException(
                    "Dispatchers.MAIN has no thread, since this Java has no Swing. Register a dev.fermata.MainDispatcherProvider for your toolkit as a service. In a test, use @CoroutineTest or runTest, which bring their own Main.");
        }
        return Found.QUEUE;
    }

    @Override
    protected void checkUsable() {
        queue();
    }

    @Override
    public void dispatch(Task task) {
        queue().dispatch(task);
    }

    @Override
    public boolean needsDispatch() {
        if (!immediate) {
            return true;
        }
        if (requireNonNull(Found.PROVIDER).isMainThread()) {
            mainThread = Thread.currentThread();
            return false;
        }
        return DispatcherThreadState.current().thread != mainThread;
    }

    @Override
    public boolean hasBacklog() {
        return queue().hasBacklog();
    }

    @Override
    public String toString() {
        return "Main";
    }
}
