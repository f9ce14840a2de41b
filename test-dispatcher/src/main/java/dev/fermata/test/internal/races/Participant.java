package dev.fermata.test.internal.races;

/** One thread, as the race detector knows it. A coroutine has a thread to itself. */
public final class Participant {
    final int index;
    final VectorClock clock = new VectorClock();

    /** What came before its start. */
    final VectorClock atStart = new VectorClock();

    Participant(int index) {
        this.index = index;
        clock.tick(index);
    }
}
