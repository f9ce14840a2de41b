package dev.fermata.test.internal.scheduler;

import java.util.List;
import java.util.Set;

/** Decides, for a scheduler that has nothing to run, when time may move and what a standstill means. */
public interface IdlePolicy {
    /** Whether the clock moves without being asked to. */
    boolean isAutomatic();

    /** The real time to wait yet before moving the clock to this alarm, when so much has passed with nothing happening. */
    long graceNanos(Step.Timer alarm, long waitedNanos);

    /** Those of these holds whose work cannot go on until the clock has moved. Called with no lock held. */
    Set<Hold> waitingForClock(List<Hold> holds);

    /** In a run with threads, the clock is about to move to this timer. */
    void beforeRinging(Step.Timer timer);

    /**
     * Nothing can run, no real work is under way, and the clock may not move.
     *
     * @param idleNanos the real time for which that has been so
     * @param nextTimerNanos when the next timer is due, or -1
     * @return the real time to wait before asking again
     */
    long onStandstill(long idleNanos, long nextTimerNanos);
}
