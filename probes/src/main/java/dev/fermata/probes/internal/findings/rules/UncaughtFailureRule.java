package dev.fermata.probes.internal.findings.rules;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.findings.log.LiveFinding;
import dev.fermata.probes.internal.subjects.Remedy;
import org.jspecify.annotations.Nullable;

/** A failure has reached the top with nobody to take it. */
final class UncaughtFailureRule extends Rule {
    UncaughtFailureRule(RuleContext context) {
        super(context);
    }

    @Override
    void onEvent(String event, Object job, @Nullable Object detail) {
        if (event.equals("UNCAUGHT_FAILURE") && detail instanceof Throwable failure) {
            context.log()
                    .add(
                            LiveFinding.ofFailure(
                                    FindingKind.UNCAUGHT_FAILURE,
                                    context.describe(job),
                                    failure,
                                    "reached no parent and no handler",
                                    context.word(Remedy.UNCAUGHT)),
                            failure.getClass().getName());
        }
    }
}
