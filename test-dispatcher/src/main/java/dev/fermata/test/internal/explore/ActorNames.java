package dev.fermata.test.internal.explore;

import dev.fermata.probes.internal.model.PlainText;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;

/** Tells namesakes apart by numbers of its own, so that every replay prints the same. */
final class ActorNames {
    private final IdentityHashMap<Object, String> names = new IdentityHashMap<>();
    private final Map<String, Integer> namesakes = new HashMap<>();

    synchronized String of(Object actor, String name) {
        return names.computeIfAbsent(actor, unseen -> {
            int number = namesakes.merge(name, 1, Integer::sum);
            return PlainText.of(number == 1 ? name : name + " (" + number + ")");
        });
    }

    String of(Candidate step) {
        return of(step.actor(), step.actorName());
    }
}
