package dev.fermata.probes.internal.timeline;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds a timeline's lanes by their ids, and each lane's children and spans. A lane whose parent is missing is a root. */
public final class LaneIndex {
    private final Map<Long, Lane> lanes = new HashMap<>();
    private final Map<Long, List<Lane>> children = new HashMap<>();
    private final Map<Long, List<Span>> spans = new HashMap<>();
    private final List<Lane> roots = new ArrayList<>();

    public LaneIndex(Timeline timeline) {
        List<Lane> distinct = new ArrayList<>();
        for (Lane lane : timeline.lanes()) {
            if (lanes.putIfAbsent(lane.id(), lane) == null) {
                distinct.add(lane);
            }
        }
        for (Lane lane : distinct) {
            Lane parent = parentOf(lane);
            (parent == null ? roots : children.computeIfAbsent(parent.id(), id -> new ArrayList<>())).add(lane);
        }
        for (Span span : timeline.spans()) {
            spans.computeIfAbsent(span.laneId(), id -> new ArrayList<>()).add(span);
        }
    }

    public @Nullable Lane lane(@Nullable Long id) {
        return id == null ? null : lanes.get(id);
    }

    public String labelOf(long id) {
        Lane lane = lanes.get(id);
        return lane == null ? "#" + id : lane.label();
    }

    public @Nullable Lane parentOf(Lane lane) {
        return lane(lane.parentId());
    }

    public List<Lane> childrenOf(long id) {
        return children.getOrDefault(id, List.of());
    }

    public List<Span> spansOf(long id) {
        return spans.getOrDefault(id, List.of());
    }

    /** Each lane, followed by all that is below it. It leaves out those whose parents form a cycle. */
    public List<Lane> depthFirst() {
        List<Lane> ordered = new ArrayList<>();
        Deque<Lane> pending = new ArrayDeque<>(roots);
        while (!pending.isEmpty()) {
            Lane lane = pending.pop();
            ordered.add(lane);
            List<Lane> below = childrenOf(lane.id());
            for (int i = below.size() - 1; i >= 0; i--) {
                pending.push(below.get(i));
            }
        }
        return ordered;
    }

    /** How many of the lane's spans start before the moment. */
    public int countStartedBefore(long id, Moment moment) {
        List<Span> own = spansOf(id);
        int low = 0;
        int high = own.size();
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (MomentOrder.isBefore(own.get(middle).start(), moment)) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }
}
