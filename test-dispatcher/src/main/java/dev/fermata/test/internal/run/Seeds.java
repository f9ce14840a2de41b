package dev.fermata.test.internal.run;

import dev.fermata.test.ExplorationStrategy;
import dev.fermata.test.internal.explore.PartialOrderStrategy;
import dev.fermata.test.internal.explore.PctStrategy;
import dev.fermata.test.internal.explore.Schedule;
import dev.fermata.test.internal.explore.Sharing;
import dev.fermata.test.internal.explore.StoredSchedule;
import dev.fermata.test.internal.explore.Strategy;
import java.util.List;

/** What each seed stands for. */
final class Seeds {
    private static final int MAX_PICKS_IN_A_ROW = 64;

    /** Spinning is noticed apart there, and one actor may need to get far ahead. */
    private static final int MAX_PICKS_IN_A_ROW_AT_ACCESSES = 2000;

    /** An edge that the program does not rely on can hide a race, and one worker may have done all the work. So some switch where none has been seen. */
    private static final List<Sharing> LEAST_SHARING =
            List.of(Sharing.CONTENDED, Sharing.ORDERED, Sharing.CONTENDED, Sharing.NONE, Sharing.CONTENDED);

    private Seeds() {}

    static Schedule scheduleOf(
            long seed, ExplorationStrategy strategy, StoredSchedule.Version version, int expectedChoices) {
        boolean atAccesses = version == StoredSchedule.Version.V2;
        long turn = strategy == ExplorationStrategy.MIXED
                ? Math.floorMod(seed, atAccesses ? 3 : 2)
                : strategy == ExplorationStrategy.RANDOM ? 1 : 0;
        Strategy picking = turn == 0
                ? new PctStrategy(
                        seed, expectedChoices, atAccesses ? MAX_PICKS_IN_A_ROW_AT_ACCESSES : MAX_PICKS_IN_A_ROW)
                : turn == 2
                        ? new PartialOrderStrategy(seed)
                        : atAccesses ? Strategy.randomStretches(seed) : Strategy.random(seed);
        Sharing least = LEAST_SHARING.get(Math.floorMod(seed / 3, LEAST_SHARING.size()));
        return new Schedule(
                version, picking, least, "seed " + seed + ", " + (turn == 0 ? "PCT" : turn == 1 ? "random" : "POS"));
    }
}
