package dev.fermata.probes.internal.timeline.recording;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class StackBudgetTest {
    private final AtomicLong clock = new AtomicLong();
    private final StackBudget budget = new StackBudget(clock::get);

    private long stacksFor(long waitedMillis) {
        return IntStream.range(0, StackBudget.FULL)
                .filter(i -> budget.trySpend(StackBudget.READ, waitedMillis * 1_000_000))
                .count();
    }

    @Test
    void floodOfBriefWaitsLeavesStacksForLongerOnes() {
        assertThat(List.of(stacksFor(0), stacksFor(5), stacksFor(500), stacksFor(500)))
                .containsExactly(300L, 150L, 150L, 0L);
    }

    @Test
    void earnsFiveHundredStacksASecondAndSavesNoMoreThanItBeganWith() {
        stacksFor(500);
        clock.addAndGet(TimeUnit.SECONDS.toNanos(1));
        assertThat(stacksFor(500)).isEqualTo(500);
        clock.addAndGet(TimeUnit.DAYS.toNanos(400));
        assertThat(stacksFor(500)).isEqualTo(600);
    }
}
