package behaviour;

import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.yieldNow;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.fermata.CompletableJob;
import dev.fermata.Dispatchers;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Before JDK 24, a virtual thread that waits inside or at a monitor keeps its carrier. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class PinningTest {
    private static final int CORES = Runtime.getRuntime().availableProcessors();

    /** Returns how many got through their monitor, in which they wait until all have started. */
    private static int suspendInMonitors(int count, Supplier<Object> monitors) {
        AtomicInteger started = new AtomicInteger();
        AtomicInteger through = new AtomicInteger();
        CompletableJob allStarted = CompletableJob.create();
        runBlocking(Dispatchers.IO, () -> {
            for (int i = 0; i < count; i++) {
                launch(() -> {
                    yieldNow();
                    if (started.incrementAndGet() == count) {
                        launch(allStarted::complete);
                    }
                    synchronized (monitors.get()) {
                        allStarted.join();
                        through.incrementAndGet();
                    }
                });
            }
        });
        return through.get();
    }

    @Test
    void moreCoroutinesThanTheJdkWouldEverAddCarriersForCanSuspendInMonitors() {
        assertThat(suspendInMonitors(300 + CORES, Object::new)).isEqualTo(300 + CORES);
    }

    @Test
    void coroutinesCanQueueAtAMonitorWhoseOwnerIsSuspended() {
        Object shared = new Object();
        assertThat(suspendInMonitors(4 * CORES, () -> shared)).isEqualTo(4 * CORES);
    }

    @Test
    void addedCarriersAreGivenBack() {
        assumeTrue(Runtime.version().feature() >= 21 && !Support.isMounted());
        suspendInMonitors(4 * CORES, Object::new);
        ForkJoinWorkerThread carrier = (ForkJoinWorkerThread) Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getClass().getSimpleName().equals("CarrierThread"))
                .findAny()
                .orElseThrow();
        Support.waitUntil(() -> carrier.getPool().getParallelism() == CORES);
    }
}
