package behaviour;

import static dev.fermata.Coroutines.onDispatcherThread;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.internal.engine.Engine;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** What the runtime's tests share. They run on real threads, and wait on events. */
final class Support {
    private Support() {}

    static boolean isMounted() {
        return Engine.current() == Engine.MOUNTED;
    }

    static void waitFor(CountDownLatch latch) {
        try {
            assertThat(latch.await(60, TimeUnit.SECONDS))
                    .as("the latch has opened")
                    .isTrue();
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    /** Spins until the condition holds. The test's time limit ends it otherwise. */
    static void waitUntil(BooleanSupplier condition) {
        while (!condition.getAsBoolean()) {
            LockSupport.parkNanos(100_000);
            assertThat(Thread.currentThread().isInterrupted())
                    .as("interrupted while waiting")
                    .isFalse();
        }
    }

    static String dispatcherThread() {
        return onDispatcherThread(() -> Thread.currentThread().getName());
    }

    static Thread startVirtual(Runnable body) throws ReflectiveOperationException {
        return (Thread)
                Thread.class.getMethod("startVirtualThread", Runnable.class).invoke(null, body);
    }
}
