package dev.fermata.probes.internal.findings.rules;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.findings.log.LiveFinding;
import dev.fermata.probes.internal.subjects.Subject;
import java.lang.ref.Reference;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;

/** A failed {@code async} was dropped, or its test ended, before anybody looked at it. */
final class LostFailureRule extends Rule {
    private final GcWatch<LiveFinding> unread = new GcWatch<>();

    /** The failed jobs met so far, each with its watch unless it was read first. Guarded by itself. */
    private final Map<Object, Optional<Reference<?>>> met = new WeakHashMap<>();

    LostFailureRule(RuleContext context) {
        super(context);
    }

    @Override
    void onEvent(String event, Object job, @Nullable Object detail) {
        if (event.equals("FAILURE_READ")) {
            synchronized (met) {
                requireNonNullElse(met.put(job, Optional.empty()), Optional.<Reference<?>>empty())
                        .ifPresent(unread::forget);
            }
        } else if (event.equals("UNCLAIMED_FAILURE") && detail instanceof Throwable failure) {
            Subject subject = context.describe(job);
            boolean isProducer = subject.kind().equals("producer");
            LiveFinding finding = LiveFinding.ofFailure(
                    FindingKind.LOST_FAILURE,
                    subject,
                    failure,
                    isProducer
                            ? "ended a producer whose channel nobody read to its end"
                            : "ended an async that nobody awaited",
                    isProducer
                            ? "Receive until the failure is thrown, or catch it in the producer."
                            : "Await the result, or use launch if there is none to wait for.");
            synchronized (met) {
                // The exception may lead to the job, if only through its class loader, and so keep it from being
                // dropped.
                LiveFinding note = context.log().withoutUnseen(finding);
                met.computeIfAbsent(job, unseen -> Optional.of(unread.watch(job, note)));
            }
        }
    }

    @Override
    void onReview(boolean last) {
        if (unread.isEmpty()) {
            return;
        }
        List<LiveFinding> lost = last ? unread.take(false) : unread.takeCollected();
        lost.sort(Comparator.comparing(
                finding -> requireNonNullElse(finding.entry().coroutineId(), 0L)));
        lost.forEach(finding -> context.log()
                .add(finding, finding.message().substring(0, finding.message().indexOf(' '))));
    }
}
