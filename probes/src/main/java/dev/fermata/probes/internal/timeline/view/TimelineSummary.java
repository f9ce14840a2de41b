package dev.fermata.probes.internal.timeline.view;

import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.view.FindingView;
import dev.fermata.probes.internal.view.TextOutput;
import java.util.List;

/** A timeline as text. */
public final class TimelineSummary {
    private TimelineSummary() {}

    public static void draw(Timeline timeline, TextOutput output) {
        output.line(timeline.header().title() + ": "
                + TextOutput.count(timeline.lanes().size(), "lane") + " in "
                + TimeFormat.formatNanos(timeline.header().end().nanos()));
        timeline.header().notes().forEach(output::line);
        for (Mark mark : timeline.marks()) {
            if (mark.finding() != null) {
                FindingView.draw(mark.finding(), List.of(), output);
            }
        }
    }
}
