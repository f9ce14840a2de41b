package dev.fermata.test;

import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.time.Duration;

/** A virtual clock, and the queue of everything that runs by it. Tasks due at the same time run in the order queued. */
public interface TestScheduler {
    /** A scheduler outside any test. It runs nothing until one of its methods is called. */
    static TestScheduler create() {
        return new VirtualScheduler();
    }

    /** Virtual milliseconds since the scheduler was made. */
    long currentTime();

    /** Runs all that is due now, background work too, and all that this makes due now. The clock stays. */
    void runCurrent();

    /**
     * Moves the clock on, running all that is due <em>before</em> the new time, background work too. As in
     * kotlinx.coroutines, work due exactly then is left for {@link #runCurrent()}.
     *
     * @throws IllegalArgumentException if the time is negative
     */
    void advanceTimeBy(Duration time);

    /**
     * Runs tasks and moves the clock until only background work is left, whether that is due or not. Background work
     * that falls due on the way does run. Real work, such as a block on {@code IO}, is waited for.
     */
    void advanceUntilIdle();
}
