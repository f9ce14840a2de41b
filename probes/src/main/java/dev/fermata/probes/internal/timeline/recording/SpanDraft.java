package dev.fermata.probes.internal.timeline.recording;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.Origin;
import dev.fermata.probes.internal.timeline.Span;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A {@link Span} whose facts are still coming in. */
final class SpanDraft {
    Span.Activity activity;
    final Moment start;

    /** Null while it goes on. */
    @Nullable
    Moment end;

    @Nullable
    String dispatcher;

    @Nullable
    String thread;

    @Nullable
    String waitKind;

    @Nullable
    String detail;

    @Nullable
    String line;

    List<Long> awaitedLaneIds = List.of();

    @Nullable
    Origin wokenBy;

    /** Whether it is a blocking call too brief to show. */
    boolean negligible;

    /** Whether it is a wait that a test's scheduler will end. */
    boolean isScheduled;

    /** Where among the marks its finding is. Negative if it has none. */
    int findingMark = -1;

    SpanDraft(Span.Activity activity, Moment start) {
        this.activity = activity;
        this.start = start;
    }

    boolean isWait() {
        return activity == Span.Activity.SUSPENDED || activity == Span.Activity.BLOCKED;
    }

    boolean waitsFor(String... kinds) {
        return isWait() && Arrays.asList(kinds).contains(waitKind);
    }

    Span finish(long laneId, Moment endOfRecording) {
        return new Span(
                laneId,
                activity,
                start,
                requireNonNullElse(end, endOfRecording),
                dispatcher,
                thread,
                waitKind,
                detail,
                line,
                awaitedLaneIds,
                wokenBy,
                end == null);
    }
}
