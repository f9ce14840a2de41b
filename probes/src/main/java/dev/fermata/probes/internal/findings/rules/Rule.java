package dev.fermata.probes.internal.findings.rules;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.findings.log.LiveFinding;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.subjects.Subject;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The judge of one kind of finding. Events come from any thread; the other calls come one at a time. */
abstract class Rule {
    final RuleContext context;

    Rule(RuleContext context) {
        this.context = context;
    }

    /** Called on the thread where the event happened, so the calling stack is the evidence. */
    void onEvent(String event, Object job, @Nullable Object detail) {}

    /** Called every few milliseconds with each coroutine that runs or is cancelled. */
    void onSample(Subject job, long nowNanos) {}

    void onSampleEnd() {}

    /** Judges what only shows with time or after a garbage collection. If it is the last call, nothing more will happen. */
    void onReview(boolean last) {}

    final List<String> callingStack() {
        return context.callingStack();
    }

    /** An event gives a stack as a trace, or as its frames. */
    static List<String> stackOf(@Nullable Object evidence) {
        return evidence instanceof List<?> frames
                ? frames.stream().map(String.class::cast).toList()
                : Frames.format(((Throwable) requireNonNull(evidence)).getStackTrace());
    }

    /** Records a finding that measures nothing. Those at one line are equal if their remedy is. */
    final void report(FindingKind kind, Object job, String message, String remedy, List<String> stack) {
        context.log().add(LiveFinding.of(kind, context.describe(job), message, remedy, stack), remedy);
    }
}
