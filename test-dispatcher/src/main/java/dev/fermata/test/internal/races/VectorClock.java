package dev.fermata.test.internal.races;

import java.util.Arrays;

/** For each thread of a run, how far into that thread's doings something comes after. The detector's lock guards it. */
final class VectorClock {
    private int[] times = new int[0];

    int timeOf(int thread) {
        return thread < times.length ? times[thread] : 0;
    }

    void tick(int thread) {
        grow(thread + 1);
        times[thread]++;
    }

    void join(VectorClock other) {
        grow(other.times.length);
        for (int i = 0; i < other.times.length; i++) {
            times[i] = Math.max(times[i], other.times[i]);
        }
    }

    private void grow(int length) {
        if (length > times.length) {
            times = Arrays.copyOf(times, length);
        }
    }
}
