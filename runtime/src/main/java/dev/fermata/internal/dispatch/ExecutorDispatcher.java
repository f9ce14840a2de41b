package dev.fermata.internal.dispatch;

import static java.util.Objects.requireNonNull;

import dev.fermata.CloseableDispatcher;
import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.SystemTimerService;
import dev.fermata.internal.Task;
import dev.fermata.internal.engine.InterruptWatch;
import dev.fermata.internal.threads.DaemonThreads;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A dispatcher on a user's executor. */
public final class ExecutorDispatcher extends AbstractDispatcher implements CloseableDispatcher {
    private static final long CHECK_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final Executor executor;
    private final String name;

    /** Submitted and not yet begun. Whoever removes a ticket runs or rejects its task, so exactly one of them happens. */
    private final Set<Ticket> pending = ConcurrentHashMap.newKeySet();

    private final AtomicBoolean checkScheduled = new AtomicBoolean();

    private ExecutorDispatcher(Executor executor, String name) {
        this.executor = executor;
        this.name = name;
    }

    public static ExecutorDispatcher of(Executor executor) {
        String type = requireNonNull(executor, "executor").getClass().getSimpleName();
        return new ExecutorDispatcher(executor, type.isEmpty() || type.contains("$") ? "Executor" : type);
    }

    static ExecutorDispatcher named(String name, Executor executor) {
        return new ExecutorDispatcher(executor, name);
    }

    public static ExecutorDispatcher singleThread(String name) {
        requireNonNull(name, "name");
        return new ExecutorDispatcher(
                Executors.newSingleThreadExecutor(body -> DaemonThreads.create(name, body)), name);
    }

    @Override
    public void dispatch(Task task) {
        Ticket ticket = new Ticket(task);
        pending.add(ticket);
        try {
            executor.execute(ticket);
        } catch (RuntimeException | OutOfMemoryError refusal) {
            ticket.reject(refusal);
        }
        watchForDroppedTasks();
    }

    /** {@code shutdownNow} drops queued tasks and tells nobody, so look in on the executor while any are pending. */
    private void watchForDroppedTasks() {
        if (executor instanceof ExecutorService service
                && !checkScheduled.get()
                && !pending.isEmpty()
                && checkScheduled.compareAndSet(false, true)) {
            SystemTimerService.SHARED.after(CHECK_INTERVAL_NANOS, () -> {
                if (hasTerminated(service)) {
                    pending.forEach(ticket -> ticket.reject(null));
                }
                checkScheduled.set(false);
                watchForDroppedTasks();
            });
        }
    }

    private static boolean hasTerminated(ExecutorService service) {
        try {
            return service.isTerminated();
        } catch (IllegalStateException | UnsupportedOperationException managed) {
            // An executor that a container manages refuses to discuss its life cycle.
            return false;
        }
    }

    @Override
    public boolean hasBacklog() {
        return !pending.isEmpty();
    }

    @Override
    public void close() {
        if (executor instanceof ExecutorService service) {
            service.shutdown();
        }
    }

    @Override
    public Executor asExecutor() {
        return executor;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof ExecutorDispatcher that && that.executor == executor;
    }

    @Override
    public int hashCode() {
        return System.identityHashCode(executor);
    }

    @Override
    public String toString() {
        return name;
    }

    private final class Ticket implements Runnable {
        private final Task task;

        Ticket(Task task) {
            this.task = task;
        }

        @Override
        public void run() {
            if (pending.remove(this)) {
                // shutdownNow interrupts this thread, and that must reach a coroutine that blocks.
                InterruptWatch watch = InterruptWatch.start(true);
                try {
                    task.run();
                } finally {
                    watch.stop();
                }
            }
        }

        void reject(@Nullable Throwable cause) {
            if (pending.remove(this)) {
                task.rejected(rejection(cause));
            }
        }
    }
}
