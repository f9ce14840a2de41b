package dev.fermata.probes.internal.findings.rules;

import static dev.fermata.Coroutines.coroutineScope;
import static dev.fermata.Coroutines.currentJob;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.nonCancellable;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.yieldNow;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineStart;
import dev.fermata.Coroutines;
import dev.fermata.Job;
import dev.fermata.probes.internal.InProcess;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.subjects.SubjectSource;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class StuckCancellingRuleTest {
    private final RuleContext context = new RuleContext(
            new SubjectSource(InProcess.PORT, List::of),
            Settings::fromProperties,
            FindingLog.forTest(),
            (job, sort) -> false);
    private final Rule rule = new StuckCancellingRule(context);

    private void sample(Job job, long second) {
        rule.onSample(context.describe(job), TimeUnit.SECONDS.toNanos(second));
        rule.onSampleEnd();
    }

    private void sampleACancelledScopeAt(long... seconds) {
        assertThatThrownBy(() -> coroutineScope(() -> {
                    currentJob().cancel();
                    for (long each : seconds) {
                        sample(currentJob(), each);
                    }
                }))
                .isInstanceOf(CancellationException.class);
    }

    @Test
    void cancellationsThatFollowOneAnotherAreTimedApart() {
        runBlocking(() -> {
            sampleACancelledScopeAt(0, 3);
            sampleACancelledScopeAt(4, 7);
            assertThat(context.log().entries()).isEmpty();

            sampleACancelledScopeAt(8, 14);
            assertThat(context.log().entries())
                    .singleElement()
                    .satisfies(finding -> assertThat(finding.valueMillis()).isEqualTo(6_000));
        });
    }

    @Test
    void timeInTheQueueCountsOnlyOnceTheCoroutineHasHadAChanceToEnd() {
        runBlocking(() -> {
            Job job = launch(CoroutineContext.EMPTY, CoroutineStart.ATOMIC, () -> {
                Job self = currentJob();
                sample(self, 10);
                assertThat(context.log().entries()).isEmpty();
                nonCancellable(Coroutines::yieldNow);
                sample(self, 16);
            });
            job.cancel();
            sample(job, 0);
            yieldNow();
            sample(job, 13);
        });

        assertThat(context.log().entries())
                .singleElement()
                .satisfies(finding -> assertThat(finding.valueMillis()).isEqualTo(6_000));
    }
}
