package dev.fermata.probes.internal.findings;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.live.JobView;
import dev.fermata.probes.internal.live.Remedy;
import dev.fermata.probes.internal.model.Times;
import java.util.List;

/** A cancelled coroutine has not ended, and it is not merely waiting for one that has not. */
final class StuckCancellingRule extends Rule {
    private final Spells cancellations = new Spells();

    StuckCancellingRule(RuleContext context) {
        super(context);
    }

    @Override
    void onSample(List<JobView> restless, long nowNanos) {
        for (JobView job : restless) {
            if (job.isCancelled() && !job.waitKind().equals("CHILDREN")) {
                List<Long> cancellation = List.of(job.id(), job.cancelledLevel());
                long millis = cancellations.extend(cancellation, nowNanos) / 1_000_000;
                if (millis >= context.settings().cancellingThreshold().toMillis()
                        && !job.waitKind().equals("DISPATCHER")) {
                    context.log()
                            .update(
                                    LiveFinding.of(
                                                    FindingKind.STUCK_CANCELLING,
                                                    context.describe(job.handle()),
                                                    "It was cancelled at least " + Times.format(millis)
                                                            + " ago and has not ended",
                                                    context.word(Remedy.STUCK),
                                                    cancellations.evidence(cancellation, job::stack))
                                            .measuring(millis),
                                    "");
                }
            }
        }
        cancellations.endSample();
    }
}
