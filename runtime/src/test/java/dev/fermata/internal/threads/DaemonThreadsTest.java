package dev.fermata.internal.threads;

import static dev.fermata.Coroutines.onDispatcherThread;
import static dev.fermata.Coroutines.runBlocking;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.CloseableDispatcher;
import dev.fermata.Dispatchers;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;

class DaemonThreadsTest {
    @Test
    @SuppressWarnings("ThreadPriorityCheck") // The priority is what must not be inherited.
    void dispatchersThreadTakesNothingFromWhoeverFirstNeedsIt() throws Exception {
        InheritableThreadLocal<String> user = new InheritableThreadLocal<>();
        try (CloseableDispatcher fresh = Dispatchers.singleThread("fresh")) {
            FutureTask<Thread> firstUse = new FutureTask<>(() -> {
                user.set("the first caller");
                return runBlocking(fresh, () -> onDispatcherThread(Thread::currentThread));
            });
            Thread caller = new Thread(new ThreadGroup("application"), firstUse);
            caller.setPriority(Thread.MIN_PRIORITY);
            caller.setContextClassLoader(new ClassLoader() {});
            caller.start();

            Thread made = firstUse.get();
            assertThat(made.getPriority()).isEqualTo(Thread.NORM_PRIORITY);
            assertThat(made.getContextClassLoader()).isSameAs(Dispatchers.class.getClassLoader());
            assertThat(made.getThreadGroup().getParent()).isNull();
            String inherited = runBlocking(fresh, () -> onDispatcherThread(() -> user.get()));
            assertThat(inherited).isNull();
        }
    }
}
