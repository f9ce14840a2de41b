package benchmarks.floors;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs a test's coroutines on a second thread while the test's own waits, which is what lets a test outlive a coroutine that never
 * gives its thread back. It serves one caller at a time.
 */
final class BareDriver {
    private static final long SPIN_NANOS = 20_000;
    private static final Thread THREAD = new Thread(BareDriver::serve);

    private record Order(Runnable work, Thread caller) {}

    /** Set by the caller, and cleared by the driver once the work is done. */
    private static volatile @Nullable Order order;

    private BareDriver() {}

    static void run(Runnable work) {
        if (!THREAD.isAlive()) {
            THREAD.setDaemon(true);
            THREAD.start();
        }
        order = new Order(work, Thread.currentThread());
        LockSupport.unpark(THREAD);
        await(() -> order == null);
    }

    private static void serve() {
        while (true) {
            await(() -> order != null);
            Order taken = requireNonNull(order);
            taken.work.run();
            order = null;
            LockSupport.unpark(taken.caller);
        }
    }

    private static void await(BooleanSupplier done) {
        for (long since = System.nanoTime(); !done.getAsBoolean(); ) {
            if (System.nanoTime() - since < SPIN_NANOS) {
                Thread.onSpinWait();
            } else {
                LockSupport.park();
            }
        }
    }
}
