package dev.fermata.test.internal.explore;

import java.util.IdentityHashMap;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Partial-order sampling (POS): each actor's next operation has a random priority, and the highest runs. Operations on what that has
 * used then draw anew. So orders that differ only in independent operations count as one, and rare ones get their share.
 */
public final class PartialOrderStrategy implements Strategy {
    private final SplittableRandom random;
    private final IdentityHashMap<Object, Double> priorities = new IdentityHashMap<>();

    public PartialOrderStrategy(long seed) {
        random = new SplittableRandom(seed);
    }

    @Override
    public int pick(int choice, List<? extends Candidate> candidates) {
        int best = 0;
        for (int i = 1; i < candidates.size(); i++) {
            best = priorityOf(candidates.get(i)) > priorityOf(candidates.get(best)) ? i : best;
        }
        Candidate chosen = candidates.get(best);
        for (Candidate other : candidates) {
            if (other == chosen || (chosen.resource() != null && other.resource() == chosen.resource())) {
                priorities.remove(other.actor());
            }
        }
        return best;
    }

    private double priorityOf(Candidate candidate) {
        return priorities.computeIfAbsent(candidate.actor(), actor -> random.nextDouble());
    }
}
