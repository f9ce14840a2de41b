package dev.fermata.test.internal.scheduler;

import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.TimerService;
import org.jspecify.annotations.Nullable;

/** A dispatcher whose tasks wait their turn, as steps, in a test's scheduler. */
public abstract class StepDispatcher extends AbstractDispatcher {
    protected final VirtualScheduler scheduler;

    protected StepDispatcher(VirtualScheduler scheduler) {
        this.scheduler = scheduler;
    }

    /** Dispatchers that stand for one thread share a queue. Null for a pool, whose tasks may overtake one another. */
    protected abstract @Nullable Object queue();

    /** The same for all dispatchers that stand for one thread. Null for a pool. */
    public @Nullable Object singleThread() {
        return null;
    }

    /** Whether the thread that drives the scheduler runs the tasks itself. */
    protected abstract boolean runsOnDriver();

    @Override
    public boolean hasBacklog() {
        return scheduler.hasReady(this);
    }

    @Override
    public final int fairBatch() {
        return 1;
    }

    @Override
    public final TimerService timers() {
        return scheduler;
    }
}
