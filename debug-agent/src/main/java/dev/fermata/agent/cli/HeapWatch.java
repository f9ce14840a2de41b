package dev.fermata.agent.cli;

import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * Tells when the heap is too small. The JVM says so only once nothing at all can be freed, and may collect for minutes
 * before that. Here it is too small once it is mostly full of live data and the collector leaves the work little time.
 */
final class HeapWatch {
    private static final long PERIOD_MILLIS = 200;

    /** The share of the heap at which the parallel collector and Shenandoah begin to stall. */
    private static final double FULL = 0.72;

    /** How long the work may stall: this long, and this share of its whole time. */
    private static final long MAX_STALL_MILLIS = 800;

    private static final double MAX_STALL_SHARE = 0.12;

    /** In milliseconds. The last two are processor times. */
    private record Times(long wall, long collecting, long worker, long process) {
        /** A concurrent collector may run all the time while the work goes on, and a busy machine slows both. */
        boolean isStalledSince(Times before) {
            return 2 * (collecting - before.collecting) > wall - before.wall && isIdleSince(before);
        }

        boolean isIdleSince(Times before) {
            return 3 * (worker - before.worker) <= Math.min(wall - before.wall, process - before.process);
        }
    }

    private final long started = millis();
    private final Thread worker = Thread.currentThread();

    private HeapWatch() {}

    /** Watches the calling thread's work, and calls back on another thread. */
    static void start(Runnable onTooSmall) {
        HeapWatch watch = new HeapWatch();
        Thread thread = new Thread(
                () -> {
                    try {
                        watch.awaitTooSmall();
                        onTooSmall.run();
                    } catch (OutOfMemoryError e) {
                        onTooSmall.run();
                    } catch (InterruptedException | LinkageError | UnsupportedOperationException cannotWatch) {
                        // The JVM's own error is left, as on a runtime without java.management.
                    }
                },
                "fermata-heap-watch");
        thread.setDaemon(true);
        thread.start();
    }

    private void awaitTooSmall() throws InterruptedException {
        // Loading the management classes takes longer than reading most dumps.
        do {
            Thread.sleep(PERIOD_MILLIS);
        } while (usedShare() < FULL / 2);
        long stalled = 0;
        for (Times before = now(); ; ) {
            Thread.sleep(PERIOD_MILLIS);
            Times now = now();
            // A concurrent collector reports its time only at the end of a cycle.
            if (now.collecting() == before.collecting() && now.isIdleSince(before)) {
                continue;
            }
            stalled += now.isStalledSince(before) && usedShare() >= FULL ? now.wall() - before.wall() : 0;
            if (stalled > Math.max(MAX_STALL_MILLIS, MAX_STALL_SHARE * (now.wall() - started))) {
                System.gc();
                if (usedShare() >= FULL) {
                    return;
                }
                stalled = 0;
            }
            before = now();
        }
    }

    private Times now() {
        long collecting = 0;
        for (GarbageCollectorMXBean collector : ManagementFactory.getGarbageCollectorMXBeans()) {
            collecting += Math.max(0, collector.getCollectionTime());
        }
        @SuppressWarnings("deprecation") // Its successor is not in JDK 17.
        long working = ManagementFactory.getThreadMXBean().getThreadCpuTime(worker.getId());
        long process = ProcessHandle.current()
                .info()
                .totalCpuDuration()
                .orElse(Duration.ZERO)
                .toMillis();
        return new Times(millis(), collecting, TimeUnit.NANOSECONDS.toMillis(working), process);
    }

    private static long millis() {
        return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
    }

    private static double usedShare() {
        Runtime runtime = Runtime.getRuntime();
        return (double) (runtime.totalMemory() - runtime.freeMemory()) / runtime.maxMemory();
    }
}
