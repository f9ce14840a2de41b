package dev.fermata.internal.engine;

import dev.fermata.internal.threads.DaemonThreads;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Gives the JDK's scheduler of virtual threads more carriers while portable strands pin those that it has.
 *
 * <p>A virtual thread keeps its carrier when it waits in a class initialiser or under a native frame, and before JDK 24
 * inside or at a monitor. The JDK adds no carrier for it, so as many of those as cores would stop all coroutines.
 */
public final class CarrierCompensation implements Runnable {

    private static final long LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(20);
    private static final long LOOK_AGAIN_NANOS = TimeUnit.MILLISECONDS.toNanos(2);
    private static final int IDLE_LOOKS_BEFORE_ENDING = 50;
    private static final int MAX_PARALLELISM = 0x7fff;

    private static final AtomicInteger WATCHED = new AtomicInteger();

    /** Whoever sets it starts the thread. That clears it and then looks at the count again, so no strand goes unwatched. */
    private static final AtomicBoolean RUNNING = new AtomicBoolean();

    // Confined to the thread.
    private @Nullable ForkJoinPool scheduler;
    private long stealsSeen;
    private int added;

    private CarrierCompensation() {}

    /** Call it on a virtual thread that must get a carrier whenever it is given its turn: a strand, or a thread of a test. */
    public static void watchCaller() {
        WATCHED.incrementAndGet();
        if (!RUNNING.get() && RUNNING.compareAndSet(false, true)) {
            try {
                DaemonThreads.createService("fermata-carrier-compensation", new CarrierCompensation())
                        .start();
            } catch (OutOfMemoryError noThread) {
                // There would be none for a carrier either. The next strand tries again.
                RUNNING.set(false);
            }
        }
    }

    public static void stopWatchingOne() {
        WATCHED.decrementAndGet();
    }

    @Override
    public void run() {
        do {
            for (int idle = 0; idle < IDLE_LOOKS_BEFORE_ENDING; idle = WATCHED.get() + added == 0 ? idle + 1 : 0) {
                LockSupport.parkNanos(adjust() ? LOOK_AGAIN_NANOS : LOOK_NANOS);
                Thread.interrupted();
            }
            RUNNING.set(false);
        } while (WATCHED.get() > 0 && RUNNING.compareAndSet(false, true));
    }

    /** Returns whether it has added carriers. */
    private boolean adjust() {
        if (scheduler == null) {
            scheduler = findScheduler();
        }
        ForkJoinPool pool = scheduler;
        if (pool == null) {
            return false;
        }
        long steals = pool.getStealCount();
        boolean stalled = steals == stealsSeen && (pool.hasQueuedSubmissions() || pool.getQueuedTaskCount() > 0);
        stealsSeen = steals;
        if (!stalled && added == 0) {
            return false;
        }
        int pinned = countPinned(pool);
        // With all of them pinned, more are likely to follow. The program's own virtual threads are its own affair.
        int needed = Math.min(pinned < pool.getParallelism() ? pinned : pinned + pinned / 2, WATCHED.get());
        if (needed < added || (stalled && needed > added)) {
            resize(pool, needed);
        }
        int missing = stalled ? Math.min(added, pool.getParallelism() - pool.getActiveThreadCount()) : 0;
        if (missing > 0) {
            startCarriers(pool, missing);
        }
        return missing > 0;
    }

    private void resize(ForkJoinPool pool, int extra) {
        // By the difference, since the program or another copy of the runtime may have changed it too.
        int usual = Math.max(1, pool.getParallelism() - added);
        added = Math.min(extra, MAX_PARALLELISM - usual);
        try {
            ForkJoinPool.class.getMethod("setParallelism", int.class).invoke(pool, usual + added);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(e.toString(), e);
        }
    }

    /**
     * The pool starts a worker for a new task only if that task's queue was empty. But it starts one for each worker thread
     * of its own that says it is about to block, up to its parallelism. So this poses as one.
     */
    private static void startCarriers(ForkJoinPool pool, int count) {
        try {
            Thread announcer = new ForkJoinWorkerThread(pool) {
                @Override
                public void run() {
                    try {
                        for (int i = 0; i < count; i++) {
                            ForkJoinPool.managedBlock(new NoBlock());
                        }
                    } catch (InterruptedException | OutOfMemoryError noThread) {
                        // The next look tries again.
                    }
                }
            };
            announcer.start();
            announcer.join();
        } catch (InterruptedException | OutOfMemoryError noThread) {
            // The next look tries again.
        }
    }

    private static final class NoBlock implements ForkJoinPool.ManagedBlocker {
        @Override
        public boolean block() {
            return true;
        }

        @Override
        public boolean isReleasable() {
            return false;
        }
    }

    private static @Nullable ForkJoinPool findScheduler() {
        for (Thread thread : DaemonThreads.allPlatformThreads()) {
            if (thread instanceof ForkJoinWorkerThread worker
                    && thread.getClass().getName().equals("jdk.internal.misc.CarrierThread")) {
                return worker.getPool();
            }
        }
        return null;
    }

    /** An idle carrier waits too, but it parks on its pool. */
    private static int countPinned(ForkJoinPool pool) {
        int pinned = 0;
        for (Thread thread : DaemonThreads.allPlatformThreads()) {
            if (thread instanceof ForkJoinWorkerThread worker
                    && worker.getPool() == pool
                    && thread.getState() != Thread.State.RUNNABLE
                    && LockSupport.getBlocker(thread) != pool) {
                pinned++;
            }
        }
        return pinned;
    }
}
