package dev.fermata.probes.internal.survey;

import dev.fermata.probes.internal.subjects.Subject;
import java.util.Arrays;
import java.util.stream.LongStream;

/**
 * The coroutines that are ready to run on one dispatcher, at one moment. They are kept as numbers, since a starved dispatcher's
 * queue may have filled most of the heap.
 */
final class DispatcherQueue {
    static final class Builder {
        private final LongStream.Builder marks = LongStream.builder();
        private final LongStream.Builder untimedIds = LongStream.builder();

        void add(Subject job) {
            marks.add(markOf(job.id(), job.turn()));
            if (!job.isUnderTimeout()) {
                untimedIds.add(job.id());
            }
        }

        DispatcherQueue build() {
            return new DispatcherQueue(sorted(marks), sorted(untimedIds));
        }

        private static long[] sorted(LongStream.Builder values) {
            long[] array = values.build().toArray();
            Arrays.sort(array);
            return array;
        }
    }

    /** Fibonacci hashing's multiplier, which puts nearby ids further apart than any count of turns. */
    private static final long ID_SPREAD = 0x9E3779B97F4A7C15L;

    private final long[] marks;
    private final long[] untimedIds;

    private DispatcherQueue(long[] marks, long[] untimedIds) {
        this.marks = marks;
        this.untimedIds = untimedIds;
    }

    private static long markOf(long id, long turn) {
        return id * ID_SPREAD + turn;
    }

    int size() {
        return marks.length;
    }

    /** Whether the coroutine was in it, and has not suspended since. */
    boolean has(long id, long turn) {
        return hasMark(markOf(id, turn));
    }

    /** Whether the coroutine was in it, and under no timeout. */
    boolean hasUntimed(long id) {
        return Arrays.binarySearch(untimedIds, id) >= 0;
    }

    /** Whether some coroutine has stayed queued from that look to this one. */
    boolean overlaps(DispatcherQueue earlier) {
        return Arrays.stream(marks).anyMatch(earlier::hasMark);
    }

    private boolean hasMark(long mark) {
        return Arrays.binarySearch(marks, mark) >= 0;
    }
}
