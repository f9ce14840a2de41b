package dev.fermata.internal.runblocking;

import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.EventLoop;
import dev.fermata.internal.JobNode;
import dev.fermata.internal.PoolDispatcher;
import dev.fermata.internal.Task;
import dev.fermata.internal.engine.InterruptWatch;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** The dispatcher of one {@code runBlocking}. */
final class RunBlockingLoop extends AbstractDispatcher implements EventLoop {
    private final boolean allowsBlocking;

    /** The scopes of nested calls of runBlocking, which are no children of the outer one. */
    private final Set<JobNode> nested = ConcurrentHashMap.newKeySet();

    // All guarded by this.
    private final ArrayDeque<Task> tasks = new ArrayDeque<>();
    private @Nullable Thread parkedDriver;
    private boolean closed;

    RunBlockingLoop(boolean allowsBlocking) {
        this.allowsBlocking = allowsBlocking;
    }

    @Override
    public void dispatch(Task task) {
        Thread driver;
        boolean accepted;
        synchronized (this) {
            accepted = !closed && tasks.add(task);
            driver = parkedDriver;
        }
        if (accepted) {
            LockSupport.unpark(driver);
        } else {
            PoolDispatcher.DEFAULT.dispatch(task);
        }
    }

    @Override
    public Runnable next() throws InterruptedException {
        while (true) {
            synchronized (this) {
                Task task = tasks.pollFirst();
                parkedDriver = task == null ? Thread.currentThread() : null;
                if (task != null) {
                    return task;
                }
            }
            if (InterruptWatch.takeOnThisThread()) {
                throw new InterruptedException();
            }
            LockSupport.park(this);
        }
    }

    /** A coroutine that took this dispatcher but is no child of the caller's goes on, as in kotlinx.coroutines, elsewhere. */
    void close() {
        List<Task> left;
        synchronized (this) {
            closed = true;
            left = List.copyOf(tasks);
            tasks.clear();
        }
        left.forEach(this::dispatch);
    }

    void failOnInterrupt(JobNode scope) {
        nested.add(scope);
        scope.onEnd(failure -> nested.remove(scope));
    }

    @Override
    public void onCallerInterrupted(InterruptedException interrupt) {
        nested.forEach(scope -> scope.fail(interrupt));
    }

    @Override
    public AbstractDispatcher dispatcher() {
        return this;
    }

    @Override
    public boolean serves(AbstractDispatcher dispatcher) {
        return dispatcher == this;
    }

    @Override
    public boolean runsOnCaller() {
        return true;
    }

    @Override
    public boolean allowsBlocking() {
        return allowsBlocking;
    }

    @Override
    public synchronized boolean hasBacklog() {
        return !tasks.isEmpty();
    }

    @Override
    public String toString() {
        return "runBlocking";
    }
}
