package dev.fermata.probes.internal.findings.rules;

import dev.fermata.probes.FindingKind;
import org.jspecify.annotations.Nullable;

/** An element was put into a context where it does not do what it seems to. */
final class IgnoredContextRule extends Rule {
    IgnoredContextRule(RuleContext context) {
        super(context);
    }

    @Override
    void onEvent(String event, Object job, @Nullable Object detail) {
        if (event.equals("HANDLER_UNREACHABLE")) {
            report(
                    FindingKind.IGNORED_CONTEXT,
                    job,
                    "The CoroutineExceptionHandler given here can never be called, because a failure goes to the parent or the caller",
                    "Put the handler on the scope or on a supervisor's child, or catch the failure around coroutineScope(...) or await().",
                    stackOf(detail));
        } else if (event.equals("PARENT_REPLACED") && detail != null) {
            report(
                    FindingKind.IGNORED_CONTEXT,
                    job,
                    "The Job in this context cuts it from "
                            + context.describe(detail).toEntry(false).label()
                            + ", whose cancellation will not reach it",
                    "Leave the job out. Use supervisorScope(...) to contain failures, or a scope's own launch to outlive the caller.",
                    callingStack());
        }
    }
}
