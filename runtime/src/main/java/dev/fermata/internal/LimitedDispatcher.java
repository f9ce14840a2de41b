package dev.fermata.internal;

import java.util.ArrayDeque;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** A queue that at most so many workers drain, each of them a task of the base dispatcher. */
final class LimitedDispatcher extends DispatcherView {
    private final int parallelism;

    // Guarded by this. If tasks wait, the workers are as many as those tasks or as the limit allows.
    private final ArrayDeque<Task> tasks = new ArrayDeque<>();
    private int workers;

    LimitedDispatcher(AbstractDispatcher base, int parallelism) {
        super(base);
        this.parallelism = parallelism;
    }

    @Override
    public AbstractDispatcher over(AbstractDispatcher otherBase) {
        return new LimitedDispatcher(otherBase, parallelism);
    }

    @Override
    public void dispatch(Task task) {
        synchronized (this) {
            if (workers == parallelism) {
                tasks.addLast(task);
                return;
            }
            workers++;
        }
        base().dispatch(new Worker(task));
    }

    /** Null ends the worker. */
    private synchronized @Nullable Task nextTask() {
        Task task = tasks.pollFirst();
        if (task == null) {
            workers--;
        }
        return task;
    }

    @Override
    public synchronized boolean hasRoom() {
        return workers < parallelism;
    }

    @Override
    public synchronized boolean hasBacklog() {
        return !tasks.isEmpty();
    }

    @Override
    public String toString() {
        return base() + ".limitedParallelism(" + parallelism + ")";
    }

    private final class Worker implements Task {
        private final Task first;

        Worker(Task first) {
            this.first = first;
        }

        @Override
        public void run() {
            Task task = first;
            for (int left = fairBatch(); task != null && left > 0; left--) {
                task.run();
                task = nextTask();
            }
            if (task != null) {
                base().dispatch(new Worker(task));
            }
        }

        @Override
        public void rejected(CancellationException cause) {
            for (Task task = first; task != null; task = nextTask()) {
                task.rejected(cause);
            }
        }

        @Override
        public Fiber fiber() {
            return first.fiber();
        }
    }
}
