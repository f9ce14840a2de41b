package dev.fermata.probes.internal.timeline.format;

import static java.util.Comparator.comparing;
import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.MomentOrder;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Timeline;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Makes what a file says keep the promises of {@link Timeline}, with a note for each sort of change. */
final class TimelineRepair {
    private final Map<Long, Lane> lanes = new LinkedHashMap<>();
    private final List<String> notes = new ArrayList<>();

    private TimelineRepair() {}

    static Timeline of(Timeline stored, boolean cutOff, long missing) {
        TimelineRepair repair = new TimelineRepair();
        repair.note("Spans and marks that were written but are not in the file", missing);
        return repair.repair(stored, cutOff);
    }

    private Timeline repair(Timeline stored, boolean cutOff) {
        RecordingMetadata header = stored.header();
        List<Span> spans = withoutOverlaps(stored.spans());
        List<Mark> marks = stored.marks().stream()
                .sorted(comparing(Mark::at, MomentOrder.EARLIEST_FIRST))
                .toList();
        stored.lanes().forEach(lane -> lanes.put(lane.id(), lane));
        spans.forEach(span -> addIfUnknown(span.laneId()));
        marks.forEach(mark -> addIfUnknown(mark.laneId()));
        note(
                "Lanes that the file uses but does not name",
                lanes.size() - stored.lanes().size());
        List<Lane> ordered = parentsFirst();

        Moment lastEvent =
                marks.isEmpty() ? new Moment(0, 0) : marks.get(marks.size() - 1).at();
        Moment end = MomentOrder.later(header.end(), lastEvent);
        for (Span span : spans) {
            lastEvent = MomentOrder.later(lastEvent, span.start());
            end = MomentOrder.later(end, span.end());
        }
        if (cutOff) {
            notes.add(
                    0,
                    "The file is cut off. What began after " + TimeFormat.formatNanos(lastEvent.nanos())
                            + " may be missing, and so may findings.");
        }
        notes.addAll(header.notes());
        return new Timeline(header.with(end, notes), ordered, spans, marks);
    }

    private void note(String what, long count) {
        if (count > 0) {
            notes.add(what + ": " + count + ".");
        }
    }

    private List<Span> withoutOverlaps(List<Span> stored) {
        List<Span> sorted = new ArrayList<>(stored);
        sorted.sort(comparing(Span::start, MomentOrder.EARLIEST_FIRST));
        List<Span> kept = new ArrayList<>();
        Map<Long, Moment> ends = new HashMap<>();
        for (Span span : sorted) {
            Moment free = ends.getOrDefault(span.laneId(), span.start());
            if (!MomentOrder.isBefore(span.end(), span.start()) && !MomentOrder.isBefore(span.start(), free)) {
                kept.add(span);
                ends.put(span.laneId(), span.end());
            }
        }
        note(
                "Spans that are left out, since they end before they start or overlap another",
                stored.size() - kept.size());
        return List.copyOf(kept);
    }

    private void addIfUnknown(@Nullable Long id) {
        if (id != null && !lanes.containsKey(id)) {
            lanes.put(id, new Lane(id, null, "#" + id, CoroutineEntry.DEFAULT_KIND));
        }
    }

    /** A lane that is its own ancestor loses its parent. */
    private List<Lane> parentsFirst() {
        Map<Long, Lane> ordered = new LinkedHashMap<>();
        Set<Long> seen = new HashSet<>();
        int cycles = 0;
        for (Lane lane : lanes.values()) {
            Deque<Lane> unplaced = new ArrayDeque<>();
            Lane above = lane;
            while (above != null && seen.add(above.id())) {
                unplaced.push(above);
                above = lanes.get(above.parentId());
            }
            if (above != null && !ordered.containsKey(above.id())) {
                Lane top = requireNonNull(unplaced.poll());
                unplaced.push(new Lane(top.id(), null, top.label(), top.kind()));
                cycles++;
            }
            unplaced.forEach(each -> ordered.put(each.id(), each));
        }
        note("Lanes that are shown without a parent, since they were their own ancestors", cycles);
        return List.copyOf(ordered.values());
    }
}
