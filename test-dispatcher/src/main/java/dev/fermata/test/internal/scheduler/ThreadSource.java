package dev.fermata.test.internal.scheduler;

import org.jspecify.annotations.Nullable;

/** The threads of a run, as its scheduler sees them. Only the driver calls these, with no lock held, but for the first. */
public interface ThreadSource {
    /** The calling thread queues work for another, which a real executor would make an edge of happens-before. */
    void onHandOver(Runnable work);

    /** Queues the threads that have been woken, and sets the timers of those that have begun to wait. */
    void admitWoken();

    /** Nothing is ready. Queues the threads whose wait has ended with no word, as at a socket. */
    void admitUnblocked();

    /** Nothing is ready or due. Queues a thread that waits for just that. */
    void admitIdleWaiter();

    /** Whether real work is under way, to whose end even the present instant lasts. */
    boolean isBusy();

    /**
     * Whether the clock must stay for now.
     *
     * @param timer the next one, if any
     * @param distanceNanos how far the clock would move
     */
    boolean holdsClock(Step.@Nullable Timer timer, long distanceNanos);

    /** Until {@link #leaveRealTime}, the calling thread is no actor's: its waits, clocks and accesses are real. */
    void enterRealTime();

    void leaveRealTime();
}
