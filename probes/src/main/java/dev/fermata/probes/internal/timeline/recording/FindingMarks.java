package dev.fermata.probes.internal.timeline.recording;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.Span;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Puts each finding where it has happened, which is often before it was found. */
final class FindingMarks {
    /** These are about a wait that never ends. */
    private static final Set<String> OF_LAST_WAIT = Set.of("DEADLOCK", "STARVED_POOL", "NEVER_RESUMED");

    private final LaneTable lanes;
    private final List<Mark> marks = new ArrayList<>();

    /** The place among the marks of each finding that is told again and again while it goes on. */
    private final Map<List<@Nullable Object>, Integer> places = new HashMap<>();

    private final Set<List<@Nullable Object>> kindsAndLines = new HashSet<>();

    private record Unplaced(FindingEntry finding, Moment at) {}

    /** These wait for the end: one who has not moved gets a lane only then. */
    private final Map<List<@Nullable Object>, Unplaced> unplaced = new LinkedHashMap<>();

    FindingMarks(LaneTable lanes) {
        this.lanes = lanes;
    }

    /** The finder is the lane on whose thread it was found. */
    void add(FindingEntry finding, Moment at, @Nullable LaneHistory finder) {
        kindsAndLines.add(Arrays.asList(finding.kind(), finding.location()));
        // A call that is only counted comes with the entry of an earlier one.
        LaneHistory caller =
                !isCall(finding) ? null : finder != null && finder.latestCall() != null ? finder : laneOf(finding);
        if (caller != null) {
            place(
                    caller.equals(laneOf(finding)) ? finding : asOf(caller.lane, finding),
                    at,
                    caller,
                    caller.latestCall());
        } else {
            unplaced.putIfAbsent(
                    Arrays.asList(finding.kind(), finding.location(), finding.coroutineId()),
                    new Unplaced(finding, at));
        }
    }

    private static FindingEntry asOf(Lane lane, FindingEntry earlier) {
        return new FindingEntry(
                earlier.kind(),
                lane.id(),
                null,
                List.of(lane.label()),
                1,
                earlier.messageWithoutLength(),
                null,
                earlier.remedy(),
                earlier.stack());
    }

    private static boolean isCall(FindingEntry finding) {
        return finding.kind().equals("BLOCKING_CALL");
    }

    private void place(FindingEntry finding, Moment at, @Nullable LaneHistory lane, @Nullable SpanDraft span) {
        Long laneId = lane == null ? null : lane.lane.id();
        Mark mark = new Mark(
                laneId,
                Mark.Kind.FINDING,
                span == null ? at : span.start,
                finding.message(),
                null,
                finding.location(),
                finding);
        int place;
        if (isCall(finding) && span != null) {
            span.line = finding.location();
            span.detail = finding.message().replaceFirst(" blocked .*", "");
            span.findingMark = span.findingMark < 0 ? marks.size() : span.findingMark;
            place = span.findingMark;
        } else {
            place = places.computeIfAbsent(
                    Arrays.asList(finding.kind(), finding.location(), laneId, finding.coroutineId()),
                    key -> marks.size());
        }
        if (place == marks.size()) {
            marks.add(mark);
        } else {
            Mark first = marks.get(place);
            marks.set(place, new Mark(laneId, Mark.Kind.FINDING, first.at(), mark.text(), null, mark.line(), finding));
        }
    }

    /** For one whose event is not in the recording. */
    void addIfMissing(FindingEntry finding, Moment at) {
        if (!kindsAndLines.contains(Arrays.asList(finding.kind(), finding.location()))) {
            add(finding, at, null);
        }
    }

    /** A test numbers its threads and its Kotlin coroutines apart, so an id counts only together with its name. */
    private @Nullable LaneHistory laneOf(FindingEntry finding) {
        String label = finding.path().isEmpty()
                ? requireNonNullElse(finding.coroutineName(), "")
                : finding.path().get(finding.path().size() - 1);
        String name = label.replaceFirst("#\\d+$", "");
        Long id = finding.coroutineId();
        LaneHistory byId = lanes.find(id);
        LaneHistory moved = id == null ? null : lanes.find(id + CoroutineEntry.ID_RANGE);
        if (moved != null
                && moved.lane.label().startsWith(name + "#")
                && (byId == null || !byId.lane.label().equals(label))) {
            return moved;
        }
        return byId != null && byId.lane.label().equals(label)
                ? byId
                : Optional.ofNullable(lanes.threadNamed(name)).orElse(byId);
    }

    /** Call it once, when all lanes are known. */
    List<Mark> finish() {
        for (Unplaced each : unplaced.values()) {
            LaneHistory lane = laneOf(each.finding);
            SpanDraft last = lane == null ? null : lane.open();
            boolean isOfLast = last != null
                    && last.isWait()
                    && last.start.step() <= each.at.step()
                    && (isCall(each.finding)
                            ? last.activity == Span.Activity.BLOCKED
                            : OF_LAST_WAIT.contains(each.finding.kind()));
            place(each.finding, each.at, lane, isOfLast ? last : null);
        }
        return marks;
    }
}
