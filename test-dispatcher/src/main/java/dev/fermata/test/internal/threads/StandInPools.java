package dev.fermata.test.internal.threads;

import dev.fermata.internal.threads.DaemonThreads;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/** One run's own common pool and timer for {@code CompletableFuture}. The JDK's serve all of the JVM, so no run may have them. */
final class StandInPools {
    /** Enough that virtual times do not depend on the machine's cores. Workers are made only as they are needed. */
    private static final int PARALLELISM = 256;

    static final String NAME_PREFIX = "fermata-";

    private static final class CommonPool extends ForkJoinPool {
        CommonPool() {
            super(PARALLELISM, CommonPool::newWorker, null, false);
        }

        private static ForkJoinWorkerThread newWorker(ForkJoinPool pool) {
            ForkJoinWorkerThread worker = defaultForkJoinWorkerThreadFactory.newThread(pool);
            worker.setName(NAME_PREFIX + "common-pool");
            return worker;
        }
    }

    private final ForkJoinPool commonPool = new CommonPool();
    private final ScheduledThreadPoolExecutor delayer =
            new ScheduledThreadPoolExecutor(1, body -> DaemonThreads.create(NAME_PREFIX + "delayer", body));

    StandInPools() {
        delayer.setRemoveOnCancelPolicy(true);
    }

    /** What takes the place of one of the JDK's shared executors, or null for any other. */
    @Nullable
    Object inPlaceOf(@Nullable Object executor) {
        return executor == ForkJoinPool.commonPool() || executor instanceof CommonPool
                ? commonPool
                : executor instanceof ScheduledThreadPoolExecutor ? delayer : null;
    }

    /** A library may have kept the stand-in of a run that has ended. */
    static @Nullable Object outsideAnyRun(Object executor) {
        return executor instanceof CommonPool kept && kept.isShutdown() ? ForkJoinPool.commonPool() : null;
    }

    void shutDown() {
        commonPool.shutdownNow();
        delayer.shutdownNow();
    }
}
