package dev.fermata.test.internal.explore;

import java.util.List;
import java.util.SplittableRandom;

/** Picks among candidates that could each run next. */
public interface Strategy {
    /** Returns an index. The candidates are in the default order, and there are at least two. */
    int pick(int choice, List<? extends Candidate> candidates);

    /** The actor spins, so another must get ahead of it. */
    default void demote(Object actor) {}

    static Strategy random(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        return (choice, candidates) -> random.nextInt(candidates.size());
    }

    /** For choices at every access, where an even chance would never let an actor get far. Each seed has its own pace of switching. */
    static Strategy randomStretches(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        int stretch = 1 << random.nextInt(5);
        Object[] last = new Object[1];
        return (choice, candidates) -> {
            boolean stays = candidates.get(0).actor() == last[0] && random.nextInt(stretch) > 0;
            int index = stays ? 0 : random.nextInt(candidates.size());
            last[0] = candidates.get(index).actor();
            return index;
        };
    }
}
