package dev.fermata.probes.internal.timeline;

import dev.fermata.probes.internal.model.FindingEntry;
import org.jspecify.annotations.Nullable;

/**
 * Something that happened in one moment.
 *
 * @param laneId null only for a finding about something that has no lane
 * @param text the cause of a cancellation, a failure, the new dispatcher, or a finding's message. It may be empty.
 * @param line the user's frame, where it was launched or cancelled, or where the failure was thrown
 * @param finding not null exactly for {@link Kind#FINDING}
 */
public record Mark(
        @Nullable Long laneId,
        Kind kind,
        Moment at,
        String text,
        @Nullable Origin by,
        @Nullable String line,
        @Nullable FindingEntry finding) {
    /** What can happen. */
    public enum Kind {
        LAUNCH,
        DISPATCHER_CHANGE,
        CANCELLATION,
        FAILURE,
        END,
        FINDING
    }
}
