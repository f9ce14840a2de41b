package dev.fermata.probes.internal.timeline;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A stretch of time in which a lane did one thing.
 *
 * @param thread the one that it kept, if it ran or was blocked
 * @param waitKind as in a dump, if it was suspended. For a blocked one, the sort of call.
 * @param detail what it was suspended for, such as {@code a delay of 3 s}, or the call that blocked it
 * @param line the user's frame, where it waited or blocked
 * @param awaitedLaneIds those that held what it waited for, or had to end first
 * @param wokenBy who ended its wait
 * @param unfinished whether it still went on when the recording ended
 */
public record Span(
        long laneId,
        Activity activity,
        Moment start,
        Moment end,
        @Nullable String dispatcher,
        @Nullable String thread,
        @Nullable String waitKind,
        @Nullable String detail,
        @Nullable String line,
        List<Long> awaitedLaneIds,
        @Nullable Origin wokenBy,
        boolean unfinished) {
    /** What a lane can be doing. */
    public enum Activity {
        RUNNING,
        /** It waits, and keeps no thread from others. */
        SUSPENDED,
        /** It could run, and waits for its dispatcher. */
        QUEUED,
        /** It waits, and keeps its thread. */
        BLOCKED
    }

    public long nanos() {
        return end.nanos() - start.nanos();
    }
}
