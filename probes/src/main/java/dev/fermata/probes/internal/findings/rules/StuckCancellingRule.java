package dev.fermata.probes.internal.findings.rules;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.findings.log.LiveFinding;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.subjects.Remedy;
import dev.fermata.probes.internal.subjects.Subject;
import java.util.List;

/** A cancelled coroutine has not ended, and it is not merely waiting for one that has not. */
final class StuckCancellingRule extends Rule {
    private final Streaks cancellations = new Streaks();

    StuckCancellingRule(RuleContext context) {
        super(context);
    }

    @Override
    void onSample(Subject job, long nowNanos) {
        if (!job.isCancelled() || job.waitKind().equals(WaitEntry.CHILDREN)) {
            return;
        }
        List<Long> cancellation = List.of(job.id(), job.cancelledLevel());
        if (job.waitKind().equals(WaitEntry.DISPATCHER)) {
            // One that has been queued ever since has had no chance to end.
            cancellations.keep(cancellation);
            return;
        }
        long millis = cancellations.extend(cancellation, nowNanos) / 1_000_000;
        if (millis >= context.settings().cancellingThreshold().toMillis() && !isEnding(job)) {
            report(job, millis, cancellation);
        }
    }

    @Override
    void onSampleEnd() {
        cancellations.endSample();
    }

    private void report(Subject job, long millis, List<Long> cancellation) {
        List<String> stack = cancellations.evidence(cancellation, job::stack);
        Subject whole = context.describeUnlessEnded(job.handle());
        if (whole != null) {
            String message = "It was cancelled at least " + TimeFormat.format(millis) + " ago and has not ended";
            context.log()
                    .update(
                            LiveFinding.of(
                                            FindingKind.STUCK_CANCELLING,
                                            whole,
                                            message,
                                            context.word(Remedy.STUCK),
                                            stack)
                                    .measuring(millis),
                            "");
        }
    }

    /** The first failure in a JVM has classes to load before it is handled, and none of the user's code is left to run. */
    private static boolean isEnding(Subject job) {
        List<String> stack = job.isExecuting() ? job.stack() : List.of();
        return stack.stream().noneMatch(Frames::isUsers)
                && stack.stream().anyMatch(frame -> frame.startsWith("kotlinx.coroutines.JobSupport."));
    }
}
