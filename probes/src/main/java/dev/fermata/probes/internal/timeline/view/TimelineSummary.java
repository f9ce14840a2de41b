package dev.fermata.probes.internal.timeline.view;

import static dev.fermata.probes.internal.model.TimeFormat.formatNanos;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Plural;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.LaneIndex;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.view.FindingView;
import dev.fermata.probes.internal.view.TextOutput;
import dev.fermata.probes.internal.view.TextOutput.Style;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** A timeline as text: what was found, and where the time went. */
public final class TimelineSummary {
    private static final int MAX_FINDINGS = 20;
    private static final int MAX_FAILURE_LINES = 3;

    private TimelineSummary() {}

    public static void draw(Timeline timeline, TextOutput output) {
        LaneIndex lanes = new LaneIndex(timeline);
        List<PlacedFinding> findings = PlacedFinding.of(timeline, lanes);
        TimeSpent time = new TimeSpent(timeline, lanes, findings);
        RecordingMetadata header = timeline.header();
        output.add(Style.BOLD, findingsInOneSentence(findings) + time.inOneSentence())
                .endLine();
        output.line(header.title() + ": " + facts(timeline));
        notes(header).forEach(note -> output.add(Style.YELLOW, note).endLine());
        drawTestResult(header, output);
        for (PlacedFinding placed : findings.subList(0, Math.min(MAX_FINDINGS, findings.size()))) {
            output.endLine();
            String when = formatNanos(placed.places().get(0).mark().at().nanos());
            FindingView.draw(placed.finding(), List.of(when + " into the recording"), output);
        }
        if (findings.size() > MAX_FINDINGS) {
            output.endLine();
            output.line("Not listed: " + Plural.count(findings.size() - MAX_FINDINGS, "more finding") + ".");
        }
        time.draw(output);
    }

    /** Whether it has a finding that fails {@code show --check}. */
    public static boolean fails(Timeline timeline) {
        return timeline.marks().stream().map(Mark::finding).anyMatch(finding -> finding != null && finding.isFailing());
    }

    static String facts(Timeline timeline) {
        RecordingMetadata header = timeline.header();
        long threads =
                timeline.lanes().stream().filter(TimelineSummary::isThread).count();
        long coroutines = timeline.lanes().size() - threads;
        return formatNanos(header.end().nanos())
                + (header.virtualTime() ? " of virtual time" : "")
                + (coroutines == 0 && threads > 0 ? "" : ", " + Plural.count(coroutines, "coroutine"))
                + (threads == 0 ? "" : ", " + Plural.count(threads, "thread"))
                + (header.pid() == null ? "" : ", process " + header.pid())
                + (header.startedAt() == null
                        ? ""
                        : ", from " + header.startedAt().replaceFirst("\\.\\d+Z", "Z"));
    }

    static List<String> notes(RecordingMetadata header) {
        List<String> notes = new ArrayList<>(header.notes());
        if (header.droppedEvents() > 0) {
            notes.add(
                    0,
                    "The start is missing: " + Plural.count(header.droppedEvents(), "event")
                            + " had to make room for later ones.");
        }
        return notes;
    }

    static String replayOption(String schedule) {
        return "-Dfermata.replay=" + schedule;
    }

    private static boolean isThread(Lane lane) {
        return lane.kind().equals(CoroutineEntry.THREAD_KIND) || lane.kind().equals(CoroutineEntry.VIRTUAL_THREAD_KIND);
    }

    private static String findingsInOneSentence(List<PlacedFinding> findings) {
        if (findings.isEmpty()) {
            return "";
        }
        return Plural.count(findings.size(), "finding") + ": "
                + findings.stream()
                        .map(placed -> placed.title().toLowerCase(Locale.ROOT))
                        .distinct()
                        .limit(MAX_FINDINGS)
                        .collect(Collectors.joining(", "))
                + ". ";
    }

    private static void drawTestResult(RecordingMetadata header, TextOutput output) {
        if (header.failure() != null) {
            output.endLine();
            output.add(Style.RED, "The test failed").endLine();
            List<String> lines = header.failure().strip().lines().toList();
            lines.stream().limit(MAX_FAILURE_LINES).forEach(line -> output.line("  " + line.strip()));
            if (lines.size() > MAX_FAILURE_LINES) {
                output.add(Style.FAINT, "  ... and " + Plural.count(lines.size() - MAX_FAILURE_LINES, "more line"))
                        .endLine();
            }
        }
        if (header.schedule() != null) {
            output.line("Run this schedule again with " + replayOption(header.schedule()));
        }
    }
}
