package dev.fermata.probes.internal.findings.rules;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.findings.log.LiveFinding;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.subjects.Remedy;
import dev.fermata.probes.internal.subjects.Subject;
import java.util.List;

/** A coroutine has computed through many samples in one turn, with others waiting all the while. */
final class BusyCoroutineRule extends Rule {
    private final Streaks turns = new Streaks();

    BusyCoroutineRule(RuleContext context) {
        super(context);
    }

    @Override
    void onSample(Subject job, long nowNanos) {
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

    @Override
    void onSampleEnd() {
        turns.endSample();
    }

    private void report(Subject job, long millis) {
        // A loop is on another line at each sample. The first stack stands for the whole turn.
        List<String> stack = turns.evidence(List.of(job.id(), job.turn()), job::stack);
        Subject whole = context.settings().excuses(stack) ? null : context.describeUnlessEnded(job.handle());
        if (whole != null) {
            context.log()
                    .update(
                            LiveFinding.of(
                                            FindingKind.BUSY_COROUTINE,
                                            whole,
                                            "It ran for at least " + TimeFormat.format(millis)
                                                    + " without suspending, while others waited for "
                                                    + job.dispatcher(),
                                            context.word(Remedy.BUSY),
                                            stack)
                                    .measuring(millis),
                            "");
        }
    }
}
