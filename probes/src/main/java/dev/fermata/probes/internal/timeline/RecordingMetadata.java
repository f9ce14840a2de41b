package dev.fermata.probes.internal.timeline;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a timeline says of itself.
 *
 * @param title the test's name, or the program's
 * @param startedAt an ISO instant, in real time
 * @param end when the recording ended. It began at zero.
 * @param droppedEvents how many of the oldest events had to make room for later ones
 * @param schedule the stored schedule that an explored test ran under
 * @param failure the test's failure, which may have many lines
 */
public record RecordingMetadata(
        String title,
        @Nullable String startedAt,
        @Nullable Long pid,
        boolean virtualTime,
        Moment end,
        long droppedEvents,
        @Nullable String schedule,
        @Nullable String failure,
        List<String> notes) {
    public RecordingMetadata with(Moment newEnd, List<String> newNotes) {
        return new RecordingMetadata(
                title, startedAt, pid, virtualTime, newEnd, droppedEvents, schedule, failure, List.copyOf(newNotes));
    }
}
