package behaviour;

import dev.fermata.MainDispatcherProvider;
import dev.fermata.internal.threads.DaemonThreads;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A stand-in for a toolkit's thread, registered as a service. */
public final class TestMain implements MainDispatcherProvider {
    static final ExecutorService THREAD =
            Executors.newSingleThreadExecutor(body -> DaemonThreads.create("test-main", body));

    @Override
    public void dispatch(Runnable task) {
        THREAD.execute(task);
    }

    @Override
    public boolean isMainThread() {
        return Thread.currentThread().getName().equals("test-main");
    }
}
