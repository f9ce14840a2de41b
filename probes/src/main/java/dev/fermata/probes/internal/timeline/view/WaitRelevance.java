package dev.fermata.probes.internal.timeline.view;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.LaneIndex;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Span.Activity;
import dev.fermata.probes.internal.timeline.Timeline;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Tells the waits that cost time from those that only last: a parent's for its children, and an idle worker's. */
final class WaitRelevance {
    private static final Set<String> FOR_JOBS = Set.of("JOIN", "AWAIT", "THREAD");
    private static final Set<String> FOR_WORK =
            Set.of("RECEIVE", "SELECT", "COLLECT", "CANCELLATION", "CLOSE", "START", "UNKNOWN");

    /** The lanes below one are those with the next {@code size - 1} numbers. */
    private record Subtree(int first, int size) {}

    private final Map<Long, Subtree> subtrees = new HashMap<>();
    private final Set<Long> withFindings = new HashSet<>();
    private final Set<Span> stalled = new HashSet<>();
    private final RecordingMetadata header;

    WaitRelevance(Timeline timeline, LaneIndex lanes, List<PlacedFinding> findings) {
        header = timeline.header();
        List<Lane> ordered = lanes.depthFirst();
        for (int i = ordered.size() - 1; i >= 0; i--) {
            int size = 1;
            for (Lane child : lanes.childrenOf(ordered.get(i).id())) {
                size += requireNonNull(subtrees.get(child.id())).size();
            }
            subtrees.put(ordered.get(i).id(), new Subtree(i, size));
        }
        for (PlacedFinding finding : findings) {
            for (PlacedFinding.Place place : finding.places()) {
                place.spans().forEach(span -> withFindings.add(span.laneId()));
                stalled.addAll(finding.finding().isStall() ? place.spans() : List.of());
            }
        }
    }

    boolean isForChildren(Span span) {
        String kind = requireNonNullElse(span.waitKind(), "");
        if (kind.equals(WaitEntry.CHILDREN)) {
            return true;
        }
        return FOR_JOBS.contains(kind)
                && !span.awaitedLaneIds().isEmpty()
                && span.awaitedLaneIds().stream().allMatch(id -> isBelow(id, span.laneId()));
    }

    /** Whether it waits for work that never came, or came only as a service's recording ended. */
    boolean isIdle(Span span) {
        String kind = requireNonNullElse(span.waitKind(), "");
        if (kind.equals(WaitEntry.IDLE)) {
            return true;
        }
        if (span.activity() != Activity.SUSPENDED || !span.awaitedLaneIds().isEmpty() || hasFinding(span.laneId())) {
            return false;
        }
        if (header.virtualTime()) {
            return FOR_WORK.contains(kind) && span.unfinished();
        }
        return FOR_WORK.contains(kind)
                && (span.unfinished() || span.nanos() >= 0.95 * header.end().nanos());
    }

    /** Only a finding says so: waits that form a cycle may have a timeout, or more than one way to end. */
    boolean isDeadlocked(Span span) {
        return stalled.contains(span);
    }

    boolean hasFinding(long laneId) {
        return withFindings.contains(laneId);
    }

    /** Whether most lanes are below this one. */
    boolean isAboveMost(long laneId) {
        Subtree subtree = subtrees.get(laneId);
        return subtree != null && 2 * subtree.size() > subtrees.size();
    }

    private boolean isBelow(long id, long ancestorId) {
        Subtree lane = subtrees.get(id);
        Subtree ancestor = subtrees.get(ancestorId);
        return lane != null
                && ancestor != null
                && lane.first() > ancestor.first()
                && lane.first() < ancestor.first() + ancestor.size();
    }
}
