package dev.fermata.probes.internal.timeline.view;

import dev.fermata.probes.internal.model.Plural;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.LaneIndex;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Timeline;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Keeps the lanes whose label contains a text, and their ancestors. As in a dump, every finding stays. */
public final class LaneFilter {
    private LaneFilter() {}

    public static Timeline apply(Timeline timeline, String name) {
        LaneIndex index = new LaneIndex(timeline);
        String wanted = name.toLowerCase(Locale.ROOT);
        Set<Long> kept = new HashSet<>();
        for (Lane lane : timeline.lanes()) {
            Lane above = lane.label().toLowerCase(Locale.ROOT).contains(wanted) ? lane : null;
            while (above != null && kept.add(above.id())) {
                above = index.parentOf(above);
            }
        }
        List<Mark> marks = new ArrayList<>();
        for (Mark mark : timeline.marks()) {
            if (kept.contains(mark.laneId())) {
                marks.add(mark);
            } else if (mark.finding() != null) {
                marks.add(new Mark(null, mark.kind(), mark.at(), mark.text(), mark.by(), mark.line(), mark.finding()));
            }
        }
        RecordingMetadata header = timeline.header();
        List<String> notes = new ArrayList<>(header.notes());
        notes.add("A filter leaves out " + Plural.count(timeline.lanes().size() - kept.size(), "lane") + ".");
        return new Timeline(
                header.with(header.end(), notes),
                timeline.lanes().stream()
                        .filter(lane -> kept.contains(lane.id()))
                        .toList(),
                timeline.spans().stream()
                        .filter(span -> kept.contains(span.laneId()))
                        .toList(),
                marks);
    }
}
