package dev.fermata.probes.internal.timeline.recording;

import dev.fermata.probes.internal.timeline.Lane;
import java.util.List;

/** Reads what {@link EventSink#actor} makes. */
final class Actors {
    private Actors() {}

    static long idOf(List<?> actor, long idOffset) {
        return (Long) actor.get(0) + idOffset;
    }

    /** Empty if it has none. */
    static List<?> parentOf(List<?> actor) {
        return (List<?>) actor.get(3);
    }

    static Lane laneOf(List<?> actor, long idOffset) {
        long id = idOf(actor, idOffset);
        String name = (String) actor.get(1);
        List<?> parent = parentOf(actor);
        return new Lane(id, parent.isEmpty() ? null : idOf(parent, idOffset), id < 0 ? name : name + "#" + id, (String)
                actor.get(2));
    }
}
