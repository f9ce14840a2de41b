package dev.fermata.probes.internal.findings.rules;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.subjects.Remedy;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A coroutine was launched that can never run. */
final class LaunchInCancelledScopeRule extends Rule {
    LaunchInCancelledScopeRule(RuleContext context) {
        super(context);
    }

    @Override
    void onEvent(String event, Object job, @Nullable Object detail) {
        if (event.equals("LAUNCHED_IN_ENDED_SCOPE") && detail != null) {
            List<String> stack = callingStack();
            if (Frames.isCalledByLibrary(stack)) {
                // A library that races its own shutdown has allowed for that, and its user could change nothing.
                return;
            }
            CoroutineEntry scope = context.describe(detail).toEntry(false);
            report(
                    FindingKind.LAUNCH_IN_CANCELLED_SCOPE,
                    job,
                    "Its body will never run, because " + scope.label()
                            + (scope.state().equals("COMPLETED") ? " has completed" : " is cancelled"),
                    context.word(Remedy.ENDED_SCOPE),
                    stack);
        }
    }
}
