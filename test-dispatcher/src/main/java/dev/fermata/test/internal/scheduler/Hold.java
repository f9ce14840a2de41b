package dev.fermata.test.internal.scheduler;

import org.jspecify.annotations.Nullable;

/** Real work for which the clock stands still. */
public abstract class Hold {
    /** Such as {@code work on IO}. */
    public abstract String work();

    /** The label of the coroutine that does it. */
    public abstract String worker();

    /** Null if the worker has none now. */
    public abstract @Nullable Thread thread();

    /** Whether it is one turn on a real dispatcher, and so ends with the worker's next suspension. */
    public abstract boolean isTurn();

    /** False while it is sure to begin, and has yet to be given a processor. */
    public boolean mayHaveBegun() {
        return true;
    }

    /** Whether the worker is in a call that only another thread can end. */
    public boolean waitsWithoutLimit() {
        Thread thread = thread();
        return thread != null
                && (thread.getState() == Thread.State.WAITING || thread.getState() == Thread.State.BLOCKED);
    }

    // These are asked under the scheduler's lock.

    /** Whether {@code advanceUntilIdle} may leave it undone. */
    protected abstract boolean isBackground();

    /** Whether the clock must not move to this timer yet. Null stands for a move that rings none. */
    protected boolean keepsBack(Step.@Nullable Timer timer) {
        return true;
    }

    /** Whether those answers may change with nothing but real time. */
    protected boolean mayLapse() {
        return false;
    }
}
