package dev.fermata.probes.internal.timeline.view;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.timeline.LaneIndex;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.MomentOrder;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Span.Activity;
import dev.fermata.probes.internal.timeline.Timeline;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/**
 * Equal findings, and where they happened.
 *
 * @param finding the worst of them, with the count of all
 * @param places the longest first
 */
record PlacedFinding(FindingEntry finding, List<Place> places) {
    /** @param spans what the finding is about, such as the call that blocked, or each wait of a deadlock */
    record Place(Mark mark, List<Span> spans) {}

    /** Those that fail come first, and otherwise the earliest. */
    static List<PlacedFinding> of(Timeline timeline, LaneIndex lanes) {
        Map<String, List<Mark>> equal = new LinkedHashMap<>();
        for (Mark mark : timeline.marks()) {
            FindingEntry finding = mark.finding();
            if (finding != null) {
                String key =
                        finding.kind() + finding.location() + SpanText.withoutNumbers(finding.messageWithoutLength());
                equal.computeIfAbsent(key, unseen -> new ArrayList<>()).add(mark);
            }
        }
        return equal.values().stream()
                .map(marks -> join(marks, lanes))
                .sorted(Comparator.comparing(placed -> !placed.finding().isFailing()))
                .toList();
    }

    /** Such as {@code Blocking call}. */
    String title() {
        String words = finding.kind().toLowerCase(Locale.ROOT).replace('_', ' ');
        return words.isEmpty() ? "Finding" : Character.toUpperCase(words.charAt(0)) + words.substring(1);
    }

    private static PlacedFinding join(List<Mark> marks, LaneIndex lanes) {
        List<Place> places = marks.stream()
                .map(mark -> new Place(mark, spansOf(mark, lanes)))
                .sorted(Comparator.comparingLong(PlacedFinding::nanosOf).reversed())
                .toList();
        // An entry's own count may include the earlier ones.
        long count = Math.max(
                marks.size(),
                marks.stream().mapToLong(mark -> findingOf(mark).count()).max().orElse(0));
        FindingEntry worst = marks.stream()
                .map(PlacedFinding::findingOf)
                .max(Comparator.comparingLong(finding -> requireNonNullElse(finding.valueMillis(), 0L)))
                .orElseThrow();
        boolean hasLength = worst.valueMillis() != null;
        return new PlacedFinding((hasLength ? worst : findingOf(places.get(0).mark())).withCount(count), places);
    }

    private static long nanosOf(Place place) {
        return place.spans().stream().mapToLong(Span::nanos).max().orElse(0);
    }

    private static FindingEntry findingOf(Mark mark) {
        return requireNonNull(mark.finding());
    }

    private static List<Span> spansOf(Mark mark, LaneIndex lanes) {
        Long laneId = mark.laneId();
        if (laneId == null) {
            return List.of();
        }
        return switch (findingOf(mark).kind()) {
            case "BLOCKING_CALL" -> latest(lanes, laneId, mark.at(), Set.of(Activity.BLOCKED));
            case "BUSY_COROUTINE" -> latest(lanes, laneId, mark.at(), Set.of(Activity.RUNNING));
            case "DEADLOCK", "STARVED_POOL" -> joinedWaits(lanes, laneId, mark.at());
            case "LEAK", "NEVER_RESUMED", "STUCK_CANCELLING" -> latestWait(lanes, laneId, mark.at());
            default -> List.of();
        };
    }

    private static List<Span> joinedWaits(LaneIndex lanes, long first, Moment marked) {
        // The others may begin to wait after the mark.
        Moment at = latestWait(lanes, first, marked).stream().map(Span::end).reduce(marked, MomentOrder::later);
        List<Span> waits = new ArrayList<>();
        Set<Long> seen = new HashSet<>(Set.of(first));
        Deque<Long> pending = new ArrayDeque<>(seen);
        while (!pending.isEmpty()) {
            long id = pending.remove();
            for (Span wait : latestWait(lanes, id, id == first ? marked : at)) {
                waits.add(wait);
                wait.awaitedLaneIds().stream().filter(seen::add).forEach(pending::add);
            }
        }
        return waits;
    }

    private static List<Span> latestWait(LaneIndex lanes, long laneId, Moment at) {
        return latest(lanes, laneId, at, Set.of(Activity.SUSPENDED, Activity.BLOCKED));
    }

    /** A finding is marked in its span or just after it, so only the last few are looked at. */
    private static List<Span> latest(LaneIndex lanes, long laneId, Moment at, Set<Activity> activities) {
        List<Span> spans = lanes.spansOf(laneId);
        int started = lanes.countStartedBefore(laneId, new Moment(at.nanos(), at.step() + 1));
        for (int i = started - 1; i >= Math.max(0, started - 4); i--) {
            if (activities.contains(spans.get(i).activity())) {
                return List.of(spans.get(i));
            }
        }
        return List.of();
    }
}
