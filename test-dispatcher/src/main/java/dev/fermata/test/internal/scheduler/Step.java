package dev.fermata.test.internal.scheduler;

import dev.fermata.test.internal.explore.Candidate;
import org.jspecify.annotations.Nullable;

/** One thing that the scheduler can run: a turn of a coroutine or of a thread, or a timer. */
public abstract class Step implements Candidate {
    /** Whether {@code advanceUntilIdle} may leave it undone. */
    protected abstract boolean isBackground();

    /** Steps of one queue run in order on any real dispatcher too. Null for a step that could overtake any other. */
    protected @Nullable Object queue() {
        return null;
    }

    /** The one thread that its dispatcher stands for, if there is one. */
    protected @Nullable Object singleThread() {
        return null;
    }

    /** Whether it goes on with code that was stopped in mid-run, and so has kept that thread. */
    protected boolean isPaused() {
        return false;
    }

    /** What to run, or null if it has come to nothing. Called with no lock held. */
    protected abstract @Nullable Runnable take();

    /** A step, and when it is due. */
    public abstract static class Timer extends Step {
        /** Set when it is added. */
        long dueNanos;

        volatile boolean disposed;

        // Not null exactly while it is in a TimerQueue, and guarded as that is.
        @Nullable
        Timer before;

        @Nullable
        Timer after;

        /** Whether ringing means giving up on something, as against the end of a sleep. */
        public abstract boolean isTimeout();

        /** Whether it is a coroutine's delay or timeout, as against a thread's timed wait. */
        protected boolean isAlarm() {
            return false;
        }
    }
}
