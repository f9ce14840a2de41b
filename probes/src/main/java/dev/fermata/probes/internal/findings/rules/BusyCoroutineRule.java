package dev.fermata.probes.internal.findings;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.live.JobView;
import dev.fermata.probes.internal.live.Remedy;
import dev.fermata.probes.internal.model.Times;
import java.util.List;

/** A coroutine has computed through many samples in one turn, with others waiting all the while. */
final class BusyCoroutineRule extends Rule {
    private final Spells turns = new Spells();

    BusyCoroutineRule(RuleContext context) {
        super(context);
    }

    @Override
    void onSample(List<JobView> restless, long nowNanos) {
        for (JobView job : restless) {
            if (job.isExecuting()
                    && job.mustNotBlock()
                    && job.othersWaitForItsDispatcher()
                    && job.blockingCall().isEmpty()
                    && job.threadState() == Thread.State.RUNNABLE) {
                long millis = turns.extend(List.of(job.id(), job.turn()), nowNanos) / 1_000_000;
                if (millis >= context.settings().busyThreshold().toMillis()) {
                    report(job, millis);
                }
            }
        }
        turns.endSample();
    }

    private void report(JobView job, long millis) {
        // A loop is on another line at each sample. The first stack stands for the whole turn.
        List<String> stack = turns.evidence(List.of(job.id(), job.turn()), job::stack);
        if (!context.settings().excuses(stack)) {
            context.log()
                    .update(
                            LiveFinding.of(
                                            FindingKind.BUSY_COROUTINE,
                                            context.describe(job.handle()),
                                            "It ran for at least " + Times.format(millis)
                                                    + " without suspending, while others waited for "
                                                    + job.dispatcher(),
                                            context.word(Remedy.BUSY),
                                            stack)
                                    .measuring(millis),
                            "");
        }
    }
}
