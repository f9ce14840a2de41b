package dev.fermata.internal;

import dev.fermata.CoroutineDispatcher;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** The runtime's side of a {@link CoroutineDispatcher}. Its {@code toString} is its name in dumps. */
public abstract class AbstractDispatcher implements CoroutineDispatcher {
    protected AbstractDispatcher() {}

    public static AbstractDispatcher of(CoroutineDispatcher dispatcher) {
        if (dispatcher instanceof AbstractDispatcher ours) {
            return ours;
        }
        throw new IllegalArgumentException(dispatcher.getClass().getName()
                + " is not a dispatcher of Fermata's. Wrap an executor with Dispatchers.from(executor).");
    }

    /** Runs the task later, or rejects it. It never throws. */
    public abstract void dispatch(Task task);

    /** False if a coroutine may run at once on the calling thread. */
    public boolean needsDispatch() {
        return true;
    }

    /** True if it has no queue at all, so that even a yield is not dispatched. */
    public boolean isUnconfined() {
        return false;
    }

    public boolean allowsBlocking() {
        return false;
    }

    /** Whether tasks are known to wait for a thread. */
    public boolean hasBacklog() {
        return false;
    }

    public TimerService timers() {
        return SystemTimerService.SHARED;
    }

    /** How many tasks a limited view may run in a row on one of this dispatcher's threads. */
    public int fairBatch() {
        return 16;
    }

    /** Throws if no coroutine can be put on this dispatcher. */
    protected void checkUsable() {}

    @Override
    public CoroutineDispatcher limitedParallelism(int parallelism) {
        if (parallelism < 1) {
            throw new IllegalArgumentException("The parallelism must be at least 1, but is " + parallelism);
        }
        if (isUnconfined()) {
            throw new UnsupportedOperationException(
                    this + " has no threads to limit. Use Dispatchers.DEFAULT.limitedParallelism(n).");
        }
        return new LimitedDispatcher(this, parallelism);
    }

    @Override
    public final CoroutineDispatcher forBlocking() {
        return allowsBlocking() ? this : new BlockingAllowedDispatcher(this);
    }

    protected final CancellationException rejection(@Nullable Throwable cause) {
        CancellationException rejection =
                new CancellationException("The dispatcher " + this + " is closed, or has rejected the coroutine");
        rejection.initCause(cause);
        return rejection;
    }

    @Override
    public abstract String toString();
}
