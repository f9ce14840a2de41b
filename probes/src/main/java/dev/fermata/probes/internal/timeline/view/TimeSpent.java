package dev.fermata.probes.internal.timeline.view;

import static dev.fermata.probes.internal.model.TimeFormat.formatNanos;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.Plural;
import dev.fermata.probes.internal.timeline.LaneIndex;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Span.Activity;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.view.TextOutput;
import dev.fermata.probes.internal.view.TextOutput.Style;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Where the time went: the longest waits, the queues, and the chain behind the slowest coroutine. */
final class TimeSpent {
    private static final int MAX_WAITS = 5;
    private static final int MAX_QUEUES = 10;
    private static final int MAX_LINKS = 8;
    private static final String INDENT = " ".repeat(12);

    private final Timeline timeline;
    private final LaneIndex lanes;
    private final WaitRelevance relevance;
    private final @Nullable WaitChain chain;

    TimeSpent(Timeline timeline, LaneIndex lanes, List<PlacedFinding> findings) {
        this.timeline = timeline;
        this.lanes = lanes;
        relevance = new WaitRelevance(timeline, lanes, findings);
        chain = WaitChain.of(timeline, lanes, relevance);
    }

    String inOneSentence() {
        if (chain == null) {
            if (timeline.spans().isEmpty()) {
                return "Nothing ran while it was recorded.";
            }
            return timeline.header().end().nanos() == 0
                    ? "Everything happened in one instant."
                    : "No coroutine was slow.";
        }
        SpanGroup first = chain.links().get(0);
        Span root = chain.root().longest();
        String cause = relevance.isDeadlocked(root)
                ? ", because of a deadlock"
                : chain.links().size() > 1 ? ", because " + whoDidWhat(root) : "";
        return "The slowest was " + chain.slowest().label() + ", with " + formatNanos(chain.nanos()) + ": for "
                + formatNanos(first.totalNanos()) + " it " + SpanText.pastTense(first.longest(), lanes) + cause + ".";
    }

    /** Each part begins with an empty line. */
    void draw(TextOutput output) {
        drawLongestWaits(output);
        drawQueues(output);
        if (chain != null) {
            drawChain(chain, output);
        }
    }

    private void drawLongestWaits(TextOutput output) {
        List<Span> waits = timeline.spans().stream()
                .filter(span -> span.activity() == Activity.SUSPENDED || span.activity() == Activity.BLOCKED)
                .filter(span -> span.nanos() > 0 || span.unfinished())
                .toList();
        List<Span> costly = waits.stream()
                .filter(span -> !relevance.isForChildren(span) && !relevance.isIdle(span))
                .toList();
        if (costly.isEmpty()) {
            return;
        }
        List<SpanGroup> groups = SpanGroup.of(costly, SpanText::sort, Span::nanos);
        groups.sort(Comparator.comparingLong(SpanGroup::longestNanos).reversed());
        drawTitle("Longest waits", output);
        for (SpanGroup group : groups.subList(0, Math.min(MAX_WAITS, groups.size()))) {
            drawRow(group.longestNanos(), whoDidWhat(group.longest()), output);
            drawPlaceAndEnd(group.longest(), output);
            if (group.count() > 1) {
                drawRemark(
                        Plural.count(group.count(), "wait") + " like it, " + formatNanos(group.totalNanos())
                                + " in all",
                        output);
            }
        }
        List<String> leftOut = new ArrayList<>();
        if (groups.size() > MAX_WAITS) {
            int shorter =
                    groups.stream().skip(MAX_WAITS).mapToInt(SpanGroup::count).sum();
            leftOut.add(Plural.count(shorter, "shorter wait"));
        }
        if (costly.size() < waits.size()) {
            leftOut.add(Plural.count(waits.size() - costly.size(), "wait") + " for children or for work");
        }
        if (!leftOut.isEmpty()) {
            output.add(Style.FAINT, "  Not listed: " + String.join(", and ", leftOut) + ".")
                    .endLine();
        }
    }

    private void drawQueues(TextOutput output) {
        List<Span> queued = timeline.spans().stream()
                .filter(span -> span.activity() == Activity.QUEUED)
                .toList();
        List<SpanGroup> queues = SpanGroup.of(queued, TimeSpent::queueOf, Span::nanos);
        queues.removeIf(queue -> queue.totalNanos() == 0);
        if (queues.isEmpty()) {
            return;
        }
        queues.sort(Comparator.comparingLong(SpanGroup::totalNanos).reversed());
        drawTitle("Time in the queue", output);
        for (SpanGroup queue : queues.subList(0, Math.min(MAX_QUEUES, queues.size()))) {
            drawRow(
                    queue.totalNanos(),
                    queueOf(queue.longest()) + ": " + Plural.count(queue.count(), "turn") + ", at most "
                            + formatNanos(queue.longestNanos()) + " ("
                            + lanes.labelOf(queue.longest().laneId()) + ")",
                    output);
        }
        if (queues.size() > MAX_QUEUES) {
            output.add(
                            Style.FAINT,
                            "  Not listed: " + Plural.count(queues.size() - MAX_QUEUES, "other dispatcher") + ".")
                    .endLine();
        }
    }

    private static String queueOf(Span span) {
        return requireNonNullElse(span.dispatcher(), "no dispatcher");
    }

    private void drawChain(WaitChain waits, TextOutput output) {
        drawTitle("Why " + waits.slowest().label() + " took " + formatNanos(waits.nanos()), output);
        List<SpanGroup> links = waits.links();
        int hidden = links.size() > MAX_LINKS + 1 ? links.size() - MAX_LINKS : 0;
        for (int i = 0; i < links.size(); i++) {
            if (hidden > 0 && i == MAX_LINKS / 2) {
                drawRemark("... and so on, through " + Plural.count(hidden, "more wait"), output);
            }
            if (i < MAX_LINKS / 2 || i >= MAX_LINKS / 2 + hidden) {
                SpanGroup link = links.get(i);
                // The workers of a pool add up to more than the wait for it.
                String overlap = i > 0 && link.totalNanos() > links.get(i - 1).totalNanos() ? ", some at once" : "";
                String times = link.count() > 1 ? " (" + Plural.count(link.count(), "time") + overlap + ")" : "";
                drawRow(link.totalNanos(), (i == 0 ? "" : "while ") + whoDidWhat(link.longest()) + times, output);
                drawPlaceAndEnd(link.longest(), output);
                if (link.count() > 1 && i < links.size() - 1) {
                    drawRemark("the longest of these took " + formatNanos(link.longestNanos()), output);
                }
            }
        }
        if (relevance.isDeadlocked(waits.root().longest())) {
            output.add(INDENT).add(Style.RED, "This is a deadlock.").endLine();
        }
    }

    private String whoDidWhat(Span span) {
        return lanes.labelOf(span.laneId()) + " " + SpanText.pastTense(span, lanes);
    }

    private static void drawPlaceAndEnd(Span span, TextOutput output) {
        String end = span.unfinished()
                ? "not over when the recording ended"
                : span.wokenBy() == null ? null : "ended by " + span.wokenBy().label();
        if (span.line() != null) {
            output.add(INDENT + "at ").add(Style.CYAN, span.line()).line(end == null ? "" : ", " + end);
        } else if (end != null) {
            output.line(INDENT + end);
        }
    }

    private static void drawTitle(String title, TextOutput output) {
        output.endLine();
        output.add(Style.BOLD, title).endLine();
    }

    private static void drawRow(long nanos, String text, TextOutput output) {
        output.add(Style.BOLD, String.format(Locale.ROOT, "%10s", formatNanos(nanos)))
                .line("  " + text);
    }

    private static void drawRemark(String text, TextOutput output) {
        output.add(INDENT).add(Style.FAINT, text).endLine();
    }
}
