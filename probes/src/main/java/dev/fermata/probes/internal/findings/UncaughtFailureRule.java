package dev.fermata.probes.internal.findings;

import dev.fermata.probes.FindingKind;
import org.jspecify.annotations.Nullable;

/** A failure has reached the top with nobody to take it. */
final class UncaughtFailureRule extends Rule {
    UncaughtFailureRule(Monitor monitor) {
        super(monitor);
    }

    @Override
    void onEvent(String event, Object job, @Nullable Object detail) {
        if (event.equals("UNCAUGHT_FAILURE") && detail instanceof Throwable failure) {
            monitor.log()
                    .add(
                            LiveFinding.ofFailure(
                                    FindingKind.UNCAUGHT_FAILURE,
                                    monitor.describe(job),
                                    failure,
                                    "reached no parent and no handler",
                                    monitor.word(Remedy.UNCAUGHT)),
                            failure.getClass().getName());
        }
    }
}
