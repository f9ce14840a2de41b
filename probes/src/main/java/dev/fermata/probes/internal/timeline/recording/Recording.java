package dev.fermata.probes.internal.timeline.recording;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A stretch of a {@link Recorder}'s events. */
public final class Recording {
    final List<RecordedEvent> events;
    final long dropped;
    final long startNanos;
    final long endNanos;

    Recording(List<RecordedEvent> events, long dropped, long startNanos, long endNanos) {
        this.events = events;
        this.dropped = dropped;
        this.startNanos = startNanos;
        this.endNanos = endNanos;
    }

    public boolean hasDropped() {
        return dropped > 0;
    }

    /** Of all who have an event in it. */
    public Set<Long> actorIds() {
        return events.stream()
                .filter(event -> !event.actor().isEmpty())
                .map(event -> Actors.idOf(event.actor(), event.idOffset()))
                .collect(Collectors.toSet());
    }

    /** Whether this runtime has a thread, or a job with a parent. */
    public boolean hasMoreThanRootsIn(long idOffset) {
        return events.stream()
                .anyMatch(event -> isOf(event, idOffset)
                        && (Actors.idOf(event.actor(), 0) < 0
                                || !Actors.parentOf(event.actor()).isEmpty()));
    }

    public boolean hasEventsOf(long idOffset) {
        return events.stream().anyMatch(event -> isOf(event, idOffset));
    }

    private static boolean isOf(RecordedEvent event, long idOffset) {
        return event.idOffset() == idOffset && !event.actor().isEmpty();
    }

    /** The events of one runtime, under that runtime's own ids, and the findings. */
    public Recording only(long idOffset) {
        return of(events.stream()
                .filter(event -> event.actor().isEmpty() || event.idOffset() == idOffset)
                .map(event -> event.moved(event.nanos(), 0)));
    }

    /** For a runtime on another clock. Each of its events then has the time of the one before. */
    public Recording withoutTimesOf(long idOffset) {
        return of(events.stream().map(event -> isOf(event, idOffset) ? event.moved(startNanos, idOffset) : event));
    }

    private Recording of(Stream<RecordedEvent> changed) {
        return new Recording(changed.toList(), dropped, startNanos, endNanos);
    }
}
