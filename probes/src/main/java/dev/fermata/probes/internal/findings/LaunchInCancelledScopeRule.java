package dev.fermata.probes.internal.findings;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.model.CoroutineEntry;
import org.jspecify.annotations.Nullable;

/** A coroutine was launched that can never run. */
final class LaunchInCancelledScopeRule extends Rule {
    LaunchInCancelledScopeRule(Monitor monitor) {
        super(monitor);
    }

    @Override
    void onEvent(String event, Object job, @Nullable Object detail) {
        if (event.equals("LAUNCHED_IN_ENDED_SCOPE") && detail != null) {
            CoroutineEntry scope = monitor.describe(detail).toEntry(false);
            report(
                    FindingKind.LAUNCH_IN_CANCELLED_SCOPE,
                    job,
                    "Its body will never run, because " + scope.label()
                            + (scope.state().equals("COMPLETED") ? " has completed" : " is cancelled"),
                    "Launch it in a live scope. To keep a scope alive, use CoroutineScope.supervised(...) and cancelChildren().",
                    callingStack());
        }
    }
}
