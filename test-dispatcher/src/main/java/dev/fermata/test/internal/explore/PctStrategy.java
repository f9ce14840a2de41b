package dev.fermata.test.internal.explore;

import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;

/**
 * Probabilistic concurrency testing (PCT): the actor of highest random priority always runs, and at a few random
 * choices the one that would run drops to the bottom.
 */
public final class PctStrategy implements Strategy {

    private static final int MAX_CHANGE_POINTS = 3;

    /** An actor that yields in a loop until another has acted must not starve that other. */
    private final int maxPicksInARow;

    private final SplittableRandom random;
    private final Set<Integer> changePoints = new HashSet<>();
    private final IdentityHashMap<Object, Double> priorities = new IdentityHashMap<>();
    private double bottom;

    /** How often each actor has been picked since it last dropped. */
    private final IdentityHashMap<Object, Integer> picks = new IdentityHashMap<>();

    /** The change points are spread over the number of choices that a run is expected to make. */
    public PctStrategy(long seed, int expectedChoices, int maxPicksInARow) {
        this.maxPicksInARow = maxPicksInARow;
        random = new SplittableRandom(seed);
        for (int left = random.nextInt(MAX_CHANGE_POINTS + 1); left > 0; left--) {
            changePoints.add(random.nextInt(Math.max(expectedChoices, 2)));
        }
    }

    @Override
    public int pick(int choice, List<? extends Candidate> candidates) {
        int best = highest(candidates);
        Object leader = candidates.get(best).actor();
        if (changePoints.contains(choice) || picks.merge(leader, 1, Integer::sum) > maxPicksInARow) {
            demote(leader);
            return highest(candidates);
        }
        return best;
    }

    @Override
    public void demote(Object actor) {
        picks.remove(actor);
        priorities.put(actor, --bottom);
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
