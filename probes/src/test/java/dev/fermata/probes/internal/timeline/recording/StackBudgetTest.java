package dev.fermata.probes.internal.timeline.recording;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class StackBudgetTest {
    private final AtomicLong clock = new AtomicLong();
    private final StackBudget budget = new StackBudget(clock::get);

    /** How many stacks of 100 microseconds it allows in a row. */
    private int stacksFor(long waitedMillis) {
        int taken = 0;
        for (int asked = 0; asked < 1000; asked++) {
            if (budget.allows(waitedMillis * 1_000_000)) {
                budget.chargeSince(clock.getAndAdd(100_000));
                taken++;
            }
        }
        return taken;
    }

    @Test
    void floodOfBriefWaitsLeavesStacksForLongerOnes() {
        assertThat(stacksFor(0)).isBetween(120, 122);
        assertThat(stacksFor(5)).isBetween(19, 21);
        assertThat(stacksFor(500)).isBetween(19, 21);
        assertThat(stacksFor(500)).isZero();
    }

    @Test
    void earnsHalfAPercentOfTheTimeAndSavesNoMoreThanItBeganWith() {
        stacksFor(500);
        clock.addAndGet(TimeUnit.SECONDS.toNanos(1));
        assertThat(stacksFor(500)).isBetween(50, 52);
        clock.addAndGet(TimeUnit.DAYS.toNanos(400));
        assertThat(stacksFor(500)).isBetween(160, 162);
    }

    @Test
    void newRecordingGetsWhatWasEarnedAtOnce() {
        stacksFor(500);
        assertThat(budget.allows(0)).isFalse();
        clock.addAndGet(TimeUnit.SECONDS.toNanos(10));
        budget.catchUp();
        assertThat(budget.allows(0)).isTrue();
    }
}
