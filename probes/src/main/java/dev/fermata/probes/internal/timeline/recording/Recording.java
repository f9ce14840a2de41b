package dev.fermata.probes.internal.timeline.recording;

import java.util.Set;

import java.util.stream.Collectors;

import java.util.List;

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

    /** Of all who have an event in it. */
    public Set<Long> actorIds() {
        return events.stream().filter(event -> !event.actor().isEmpty()).map(event -> Actors.idOf(event.actor(), event.idOffset())).collect(Collectors.toSet());
    }

    /** Whether any job of this runtime has a parent. */
    public boolean hasChildrenIn(long idOffset) {
        return events.stream()
                .anyMatch(event ->
                        isOf(event, idOffset) && !Actors.parentOf(event.actor()).isEmpty());
    }

    public boolean hasEventsOf(long idOffset) {
        return events.stream().anyMatch(event -> isOf(event, idOffset));
    }

    private static boolean isOf(RecordedEvent event, long idOffset) {
        return event.idOffset() == idOffset && !event.actor().isEmpty();
    }

    /** The events of one runtime, under that runtime's own ids, and the findings. */
    public Recording only(long idOffset) {
        List<RecordedEvent> kept = events.stream()
                .filter(event -> event.actor().isEmpty() || event.idOffset() == idOffset)
                .map(event -> new RecordedEvent(
                        event.sequence(),
                        event.nanos(),
                        0,
                        event.thread(),
                        event.threadName(),
                        event.name(),
                        event.actor(),
                        event.text(),
                        event.detail(),
                        event.weight(),
                        event.payload(),
                        event.site()))
                .toList();
        return new Recording(kept, dropped, startNanos, endNanos);
    }
}
