package dev.fermata.test.internal.explore;

import java.util.List;
import java.util.SplittableRandom;

/** Picks among candidates that could each run next. */
public interface Strategy {
    /** Returns an index. The candidates are in the default order, and there are at least two. */
    int pick(int choice, List<? extends Candidate> candidates);

    static Strategy random(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        return (choice, candidates) -> random.nextInt(candidates.size());
    }
}
