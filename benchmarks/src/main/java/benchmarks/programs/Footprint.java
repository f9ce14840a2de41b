package benchmarks.programs;

import static dev.fermata.Coroutines.awaitCancellation;
import static dev.fermata.Coroutines.currentJob;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.yieldNow;

import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.LockSupport;

/** Prints the bytes of heap for each suspended coroutine, or with the argument {@code threads} for each parked virtual thread. */
public final class Footprint {
    private static final int COUNT = 200_000;

    private Footprint() {}

    static long liveBytes() {
        System.gc();
        return java.lang.management.ManagementFactory.getMemoryMXBean()
                .getHeapMemoryUsage()
                .getUsed();
    }

    public static void main(String[] arguments) throws Exception {
        Callable<Long> measure = arguments[0].equals("threads") ? Footprint::ofThreads : Footprint::ofCoroutines;
        // Interpreted frames are larger than compiled ones, so the first rounds are for the compiler.
        long bytes = 0;
        for (int round = 0; round < 4; round++) {
            bytes = measure.call();
        }
        System.out.println((double) bytes / COUNT);
    }

    private static long ofCoroutines() {
        long before = liveBytes();
        return runBlocking(() -> {
            for (int i = 0; i < COUNT; i++) {
                launch(() -> awaitCancellation());
            }
            yieldNow();
            long bytes = liveBytes() - before;
            currentJob().cancelChildren();
            return bytes;
        });
    }

    private static long ofThreads() throws InterruptedException {
        Thread[] threads = new Thread[COUNT];
        long before = liveBytes();
        Arrays.setAll(
                threads,
                i -> Thread.startVirtualThread(() -> {
                    while (!Thread.interrupted()) {
                        LockSupport.park();
                    }
                }));
        for (Thread thread : threads) {
            while (thread.getState() != Thread.State.WAITING) {
                Thread.onSpinWait();
            }
        }
        long bytes = liveBytes() - before;
        for (Thread thread : threads) {
            thread.interrupt();
            thread.join();
        }
        return bytes;
    }
}
