package dev.fermata.test.internal;

import dev.fermata.internal.Dispatcher;
import dev.fermata.internal.Timers;
import org.jspecify.annotations.Nullable;

/** A dispatcher whose tasks wait their turn, as steps, in a test's scheduler. */
public abstract class StepDispatcher extends Dispatcher {
    protected final VirtualScheduler scheduler;

    StepDispatcher(VirtualScheduler scheduler) {
        this.scheduler = scheduler;
    }

    /** Dispatchers that stand for one thread share a queue. Null for a pool, whose tasks may overtake one another. */
    abstract @Nullable Object queue();

    /** Whether the thread that drives the scheduler runs the tasks itself. */
    abstract boolean runsOnDriver();

    @Override
    public boolean hasBacklog() {
        return scheduler.hasReady(this);
    }

    @Override
    public final int fairBatch() {
        return 1;
    }

    @Override
    public final Timers timers() {
        return scheduler;
    }
}
