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
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RetentionTest {
    @Test
    void timeoutThatDidNotFireLeavesNoTimer() {
        assertLeavesNoTimer(() -> Coroutines.withTimeout(Duration.ofHours(1), () -> {}));
    }

    @Test
    void cancelledDelayLeavesNoTimer() {
        assertLeavesNoTimer(() -> Coroutines.launch(
                        CoroutineContext.EMPTY,
                        CoroutineStart.UNDISPATCHED,
                        () -> Coroutines.delay(Duration.ofHours(1)))
                .cancel());
    }

    /** The runtime has a few timers of its own, which come and go. So the work is done far more often than that. */
    private static void assertLeavesNoTimer(Runnable work) {
        int before = SystemTimerService.SHARED.pendingCount();
        Coroutines.runBlocking(() -> IntStream.range(0, 200).forEach(round -> work.run()));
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
