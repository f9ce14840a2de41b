package dev.fermata.probes.internal.timeline.recording;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.Moment;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The lanes of a timeline that is being built, and which of them each thread is running. */
final class LaneTable {
    private final Moment beginning;

    /** A parent comes before its children. */
    private final Map<Long, LaneHistory> lanes = new LinkedHashMap<>();

    private final Map<String, List<LaneHistory>> threadsByName = new HashMap<>();

    /** By thread, innermost last. */
    private final Map<Integer, Deque<LaneHistory>> turns = new HashMap<>();

    LaneTable(Moment beginning) {
        this.beginning = beginning;
    }

    Collection<LaneHistory> all() {
        return lanes.values();
    }

    @Nullable
    LaneHistory find(@Nullable Long id) {
        return lanes.get(id);
    }

    LaneHistory of(List<?> actor, long idOffset) {
        Deque<List<?>> unknown = new ArrayDeque<>();
        for (List<?> each = actor;
                !each.isEmpty() && !lanes.containsKey(Actors.idOf(each, idOffset));
                each = Actors.parentOf(each)) {
            unknown.push(each);
        }
        unknown.forEach(each -> add(Actors.laneOf(each, idOffset)));
        return requireNonNull(lanes.get(Actors.idOf(actor, idOffset)));
    }

    LaneHistory add(Lane lane) {
        LaneHistory known = lanes.get(lane.id());
        if (known == null) {
            known = new LaneHistory(lane, beginning);
            lanes.put(lane.id(), known);
            if (lane.id() < 0) {
                threadsByName
                        .computeIfAbsent(lane.label(), any -> new ArrayList<>(1))
                        .add(known);
            }
        }
        return known;
    }

    void enter(int thread, LaneHistory lane) {
        turns.computeIfAbsent(thread, any -> new ArrayDeque<>(2)).addLast(lane);
    }

    void leave(int thread, LaneHistory lane) {
        Deque<LaneHistory> running = turns.get(thread);
        if (running != null && running.removeLastOccurrence(lane) && running.isEmpty()) {
            turns.remove(thread);
        }
    }

    /** Null if the thread does something of its own. */
    @Nullable
    LaneHistory actingOn(int thread) {
        Deque<LaneHistory> running = turns.get(thread);
        return running != null && running.getLast().acts() ? running.getLast() : null;
    }

    /** A thread's lane, by the name that a dump or a finding gives it. */
    @Nullable
    LaneHistory threadNamed(String name) {
        List<LaneHistory> named = threadsByName.getOrDefault(name, List.of());
        return named.size() == 1 ? named.get(0) : null;
    }
}
