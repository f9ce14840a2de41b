package dev.fermata.probes.internal.findings.rules;

import dev.fermata.probes.FindingKind;
import org.jspecify.annotations.Nullable;

/** A coroutine was thrown its cancellation, and did something other than end. */
final class SwallowedCancellationRule extends Rule {
    SwallowedCancellationRule(RuleContext context) {
        super(context);
    }

    @Override
    void onEvent(String event, Object job, @Nullable Object detail) {
        if (event.equals("CANCELLATION_THROWN_AGAIN")) {
            report(
                    FindingKind.SWALLOWED_CANCELLATION,
                    job,
                    "It had already been thrown its cancellation, so this call was cut short",
                    "Rethrow CancellationException where you catch it, and wrap clean-up that suspends in nonCancellable(...).",
                    callingStack());
        } else if (event.equals("RETURNED_AFTER_CANCELLATION")) {
            report(
                    FindingKind.SWALLOWED_CANCELLATION,
                    job,
                    "It caught the cancellation that this call threw, and went on",
                    "Rethrow CancellationException, also from a catch of Exception or of IllegalStateException.",
                    stackOf(detail));
        }
    }
}
