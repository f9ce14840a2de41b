package dev.fermata.test.internal.explore;

import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Names the choices of one run and their candidates, as a {@link StoredSchedule} of one version does. */
final class ChoiceNames {
    static final String AFTER_WAIT = "w";
    static final String AMONG_NOTIFIED = "n";

    private final boolean positional;
    private final IdentityHashMap<Object, Integer> numbers = new IdentityHashMap<>();
    private final Map<String, Integer> visits = new HashMap<>();

    ChoiceNames(StoredSchedule.Version version) {
        positional = version == StoredSchedule.Version.V1;
    }

    int numberOf(Object actor) {
        return positional ? 0 : numbers.computeIfAbsent(actor, unseen -> numbers.size());
    }

    String placeOf(SwitchPoint point) {
        return numberOf(point.actor()) + "." + point.site() + "." + point.visit();
    }

    /** For a choice that is at no switch point, and so is never passed over. */
    String nextPlace(int choice, @Nullable Object actor, String site) {
        if (positional) {
            return Integer.toString(choice);
        }
        String place = (actor == null ? 0 : numberOf(actor)) + "." + site;
        return place + "." + (visits.merge(place, 1, Integer::sum) - 1);
    }

    String pickOf(List<? extends Candidate> candidates, int index) {
        if (positional) {
            return Integer.toString(index);
        }
        Object actor = candidates.get(index).actor();
        long earlier = candidates.subList(0, index).stream()
                .filter(other -> other.actor() == actor)
                .count();
        return numberOf(actor) + (earlier == 0 ? "" : "_" + earlier);
    }

    /** Negative if there is no such candidate. */
    int indexOf(List<? extends Candidate> candidates, String pick) {
        if (positional) {
            // A stored schedule may name a candidate that the test, since changed, no longer has.
            return Math.min(Integer.parseInt(pick), candidates.size() - 1);
        }
        for (int i = 0; i < candidates.size(); i++) {
            if (pickOf(candidates, i).equals(pick)) {
                return i;
            }
        }
        return -1;
    }
}
