package dev.fermata.probes.internal.timeline.view;

import static dev.fermata.probes.internal.model.TimeFormat.formatNanos;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.LaneIndex;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.MomentOrder;
import dev.fermata.probes.internal.timeline.Origin;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Span.Activity;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.view.FindingView;
import dev.fermata.probes.internal.view.PageTemplate;
import dev.fermata.probes.internal.view.TextOutput;
import dev.fermata.probes.internal.view.TextOutput.Style;
import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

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
        notes.add("A filter leaves out " + TextOutput.count(timeline.lanes().size() - kept.size(), "lane") + ".");
        return new Timeline(
                header.with(header.end(), notes),
                timeline.lanes().stream().filter(lane -> kept.contains(lane.id())).toList(),
                timeline.spans().stream().filter(span -> kept.contains(span.laneId())).toList(),
                marks);
    }
}
