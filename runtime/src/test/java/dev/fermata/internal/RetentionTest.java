package dev.fermata.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.CompletableJob;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineStart;
import dev.fermata.Coroutines;
import dev.fermata.JobState;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class RetentionTest {
    @Test
    void timeoutThatDidNotFireLeavesNoTimer() {
        int before = SystemTimerService.SHARED.pendingCount();
        Coroutines.runBlocking(() -> {
            for (int i = 0; i < 10_000; i++) {
                Coroutines.withTimeout(Duration.ofHours(1), () -> {});
            }
            Coroutines.launch(
                            CoroutineContext.EMPTY,
                            CoroutineStart.UNDISPATCHED,
                            () -> Coroutines.delay(Duration.ofHours(1)))
                    .cancel();
        });
        assertThat(SystemTimerService.SHARED.pendingCount()).isLessThan(before + 5);
    }

    @Test
    void failureAndCancellationCrossAChainOfAHundredThousandJobs() {
        for (boolean fromTheTop : List.of(true, false)) {
            CompletableJob top = CompletableJob.create();
            CompletableJob bottom = top;
            for (int i = 0; i < 100_000; i++) {
                bottom = CompletableJob.create(bottom);
            }
            if (fromTheTop) {
                top.cancel();
            } else {
                bottom.completeExceptionally(new IOException());
            }
            assertThat(List.of(top.state(), bottom.state())).containsOnly(JobState.CANCELLED);
        }
    }
}
