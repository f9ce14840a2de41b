package dev.fermata.internal.engine;

import dev.fermata.internal.threads.DaemonThreads;
import java.util.ArrayDeque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Daemon threads over one first-in, first-out queue, which come and go with the load.
 *
 * <p>Unlike a cached pool it calls up one worker at a time, and that worker calls the next if tasks remain. So a burst
 * of short tasks starts few threads, while tasks that block each still get one.
 */
public final class ElasticPool implements Executor {
    /** For the runtime's own needs: stand-in carriers and event loops. */
    public static final ElasticPool HELPERS = new ElasticPool("fermata-helper", Integer.MAX_VALUE);

    /** How long a thread of the runtime stays without work. */
    public static final long KEEP_ALIVE_NANOS = TimeUnit.SECONDS.toNanos(30);

    /** Work often comes back within microseconds, which is less than waking a thread costs. */
    private static final long SPIN_NANOS = 30_000;

    /** How long a spinning worker leaves a lone task to a busy one, before it takes the task to another core. */
    private static final long GRACE_NANOS = SPIN_NANOS / 6;

    /** Set while a worker of this pool spins, so that no second one does. */
    private final AtomicBoolean spinning = new AtomicBoolean();

    private final Spinner forNextCall = new Spinner(SPIN_NANOS);

    private final String name;
    private final int maxThreads;
    private final Consumer<Runnable> runner;
    private final Consumer<Thread> starter;
    private final AtomicInteger threadNumbers = new AtomicInteger();

    // All guarded by this. While tasks wait and a worker could be had, one has been called and has not yet arrived.
    private final ArrayDeque<Runnable> tasks = new ArrayDeque<>();
    private final ArrayDeque<Worker> idle = new ArrayDeque<>();
    private int threads;
    private boolean workerCalled;

    /** How many tasks have been taken. It may wrap. */
    private int taken;

    public ElasticPool(String name, int maxThreads) {
        this(name, maxThreads, Runnable::run);
    }

    /** @param runner how a worker runs a task, on its own thread */
    public ElasticPool(String name, int maxThreads, Consumer<Runnable> runner) {
        this(name, maxThreads, runner, Thread::start);
    }

    ElasticPool(String name, int maxThreads, Consumer<Runnable> runner, Consumer<Thread> starter) {
        this.starter = starter;
        this.runner = runner;
        this.name = name;
        this.maxThreads = maxThreads;
    }

    @Override
    public void execute(Runnable task) {
        Worker called;
        synchronized (this) {
            tasks.addLast(task);
            called = callWorker();
            if (called != null && called.thread == null && threads == 1) {
                startFirst(called);
                return;
            }
        }
        rouse(called);
    }

    /** Under the lock, so that no task is accepted on the strength of a first thread that then cannot be had. */
    private void startFirst(Worker worker) {
        try {
            start(worker);
        } catch (OutOfMemoryError noThread) {
            threads--;
            workerCalled = false;
            tasks.removeLast();
            throw new RejectedExecutionException("The system has no thread left for " + name, noThread);
        }
    }

    private void start(Worker worker) {
        starter.accept(DaemonThreads.createService(name + "-" + threadNumbers.incrementAndGet(), worker));
    }

    /** Runs the task on a worker, and waits for it whatever interrupts come. */
    void runAndWait(Runnable task) {
        CompletableFuture.runAsync(task, this).join();
    }

    public synchronized boolean hasBacklog() {
        return !tasks.isEmpty();
    }

    private @Nullable Worker callWorker() {
        if (workerCalled || tasks.isEmpty()) {
            return null;
        }
        Worker worker = idle.pollLast();
        if (worker == null && threads < maxThreads) {
            threads++;
            worker = new Worker();
        }
        if (worker != null) {
            workerCalled = true;
            worker.called = true;
        }
        return worker;
    }

    private void rouse(@Nullable Worker worker) {
        if (worker == null) {
            return;
        }
        if (worker.thread != null) {

            LockSupport.unpark(worker.thread);
            return;
        }
        try {
            start(worker);
        } catch (OutOfMemoryError noThread) {
            // Another worker is alive, so the tasks only wait longer. But it may have gone idle since, and nobody has
            // called it.
            Worker instead;
            synchronized (this) {
                threads--;
                workerCalled = false;
                instead = idle.isEmpty() ? null : callWorker();
            }
            rouse(instead);
        }
    }

    private final class Worker implements Runnable {
        volatile @Nullable Thread thread;
        volatile boolean called;

        @Override
        public void run() {
            Thread self = Thread.currentThread();
            thread = self;
            do {
                for (Runnable task = take(); task != null; task = take()) {
                    try {
                        runner.accept(task);
                    } catch (Throwable failure) {
                        self.getUncaughtExceptionHandler().uncaughtException(self, failure);
                    }
                    Thread.interrupted();
                }
            } while (awaitCall());
        }

        /** The next task, or null once this worker has joined the idle ones. */
        private @Nullable Runnable take() {
            Runnable task;
            Worker next;
            synchronized (ElasticPool.this) {
                if (called) {
                    called = false;
                    workerCalled = false;
                }
                task = tasks.pollFirst();
                if (task == null) {
                    idle.addLast(this);
                } else {
                    taken++;
                }
                next = callWorker();
            }
            rouse(next);
            return task;
        }

        /** Returns false if the worker has retired. */
        private boolean awaitCall() {
            long idleSince = System.nanoTime();
            if (spinning.compareAndSet(false, true)) {
                forNextCall.spinUntil(() -> called);
                if (called) {
                    standBy();
                }
                spinning.set(false);
            }
            return called || parkUntilCalled(idleSince + KEEP_ALIVE_NANOS);
        }

        /**
         * A coroutine that wakes another often suspends at once, and then its own worker is the quickest to run the other. So a
         * called worker holds back for as long as the busy ones keep up. It stays called, which spares them further calls.
         */
        private void standBy() {
            for (int seen = 0, looks = 0; ; looks++) {
                synchronized (ElasticPool.this) {
                    boolean othersAreBusy = threads - idle.size() > 1;
                    if (!othersAreBusy || tasks.size() > 1 || (looks > 0 && taken == seen)) {
                        return;
                    }
                    seen = taken;
                }
                Spinner.spin(GRACE_NANOS, () -> false);
            }
        }

        private boolean parkUntilCalled(long deadline) {
            while (!called) {
                long left = deadline - System.nanoTime();
                if (left <= 0) {
                    synchronized (ElasticPool.this) {
                        if (idle.remove(this)) {
                            threads--;
                            return false;
                        }
                    }
                }
                LockSupport.parkNanos(this, left);
                Thread.interrupted();
            }
            return true;
        }
    }
}
