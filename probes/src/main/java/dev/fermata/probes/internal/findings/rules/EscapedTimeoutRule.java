package dev.fermata.probes.internal.findings.rules;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.subjects.Remedy;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A timeout has left a {@code launch}. It is a cancellation, so the coroutine has ended as if all were well. */
final class EscapedTimeoutRule extends Rule {
    EscapedTimeoutRule(RuleContext context) {
        super(context);
    }

    @Override
    void onEvent(String event, Object job, @Nullable Object detail) {
        if (event.equals("TIMEOUT_ESCAPED") && detail instanceof List<?> timeout) {
            List<String> stack = stackOf(timeout.get(1));
            // A library that ends its own coroutines this way means to.
            if (stack.stream().anyMatch(Frames::isUsers)) {
                report(
                        FindingKind.ESCAPED_TIMEOUT,
                        job,
                        "A timeout (" + timeout.get(0) + ") ended it in silence, so the rest of its body did not run",
                        context.word(Remedy.ESCAPED_TIMEOUT),
                        stack);
            }
        }
    }
}
