package dev.fermata.test.internal.run;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.test.internal.explore.StoredSchedule;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class SearchProgressTest {
    @Test
    void longSearchTellsOfItselfEveryTenSeconds() {
        AtomicLong now = new AtomicLong();
        List<String> lines = new ArrayList<>();
        SearchProgress progress = new SearchProgress(() -> "CartTest.adds", 100, now::get, lines::add);
        for (int schedule = 0; schedule < 7; schedule++) {
            now.addAndGet(TimeUnit.SECONDS.toNanos(4));
            progress.add(StoredSchedule.parse("v1:" + (1 + schedule % 4) + ".1"));
        }
        assertThat(lines)
                .containsExactly(
                        "[fermata] CartTest.adds: 3 of 100 schedules so far, 3 distinct.",
                        "[fermata] CartTest.adds: 6 of 100 schedules so far, 4 distinct.");
    }
}
