package dev.fermata.test.internal.explore;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;

/**
 * Probabilistic concurrency testing (PCT): the actor of highest random priority always runs, and at a few random
 * choices the one that would run drops to the bottom.
 */
public final class PctStrategy implements Strategy {
    /** An actor that yields in a loop until another has acted must not starve that other. */
    private static final int MAX_PICKS_IN_A_ROW = 64;

    private static final int MAX_CHANGE_POINTS = 3;

    private final SplittableRandom random;
    private final Set<Integer> changePoints = new HashSet<>();
    private final Map<Object, Double> priorities = new HashMap<>();
    private double bottom;

    /** How often each actor has been picked since it last dropped. */
    private final Map<Object, Integer> picks = new HashMap<>();

    /** The change points are spread over the number of choices that a run is expected to make. */
    public PctStrategy(long seed, int expectedChoices) {
        random = new SplittableRandom(seed);
        for (int left = random.nextInt(MAX_CHANGE_POINTS + 1); left > 0; left--) {
            changePoints.add(random.nextInt(Math.max(expectedChoices, 2)));
        }
    }

    @Override
    public int pick(int choice, List<? extends Candidate> candidates) {
        int best = highest(candidates);
        Object leader = candidates.get(best).actor();
        if (changePoints.contains(choice) || picks.merge(leader, 1, Integer::sum) > MAX_PICKS_IN_A_ROW) {
            picks.remove(leader);
            priorities.put(leader, --bottom);
            return highest(candidates);
        }
        return best;
    }

    private int highest(List<? extends Candidate> candidates) {
        int best = 0;
        double bestPriority = Double.NEGATIVE_INFINITY;
        for (int i = 0; i < candidates.size(); i++) {
            double priority = priorities.computeIfAbsent(candidates.get(i).actor(), actor -> random.nextDouble());
            if (priority > bestPriority) {
                best = i;
                bestPriority = priority;
            }
        }
        return best;
    }
}
