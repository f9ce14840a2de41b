package dev.fermata.probes.internal.findings.rules;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.subjects.Subject;
import java.lang.ref.WeakReference;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The last reference to a continuation is gone, and its coroutine still waits for it. */
final class NeverResumedRule extends Rule {
    /** The job is held weakly, since the program may keep a continuation long after it has been resumed. */
    private record Suspension(WeakReference<Object> job, long turn) {}

    private final GcWatch<Suspension> continuations = new GcWatch<>();

    NeverResumedRule(RuleContext context) {
        super(context);
    }

    @Override
    void onEvent(String event, Object job, @Nullable Object detail) {
        if (event.equals("CONTINUATION_HANDED_OUT") && detail instanceof List<?> handedOut) {
            continuations.watch(handedOut.get(0), new Suspension(new WeakReference<>(job), (Long) handedOut.get(1)));
        }
    }

    /** A test may drop a continuation on purpose, under a timeout, and its verdict must not hang on the collector. */
    @Override
    void onReview(boolean last) {
        if (context.reviewsByItself()) {
            judge(continuations.takeCollected());
        }
    }

    /** Collects garbage now. Returns whether that has shown a coroutine that nothing can resume. */
    boolean findNow() {
        System.gc();
        return judge(continuations.take(true));
    }

    private boolean judge(List<Suspension> dropped) {
        boolean found = false;
        for (Suspension suspension : dropped) {
            Object handle = suspension.job.get();
            Subject job = handle == null ? null : context.describe(handle);
            if (job != null && job.waitKind().equals("CALLBACK") && job.turn() == suspension.turn) {
                found = true;
                report(
                        FindingKind.NEVER_RESUMED,
                        job.handle(),
                        "The continuation of this suspendCancellable was dropped without being resumed",
                        "Resume it on every path of the callback, also on errors, with resumeWithException.",
                        job.stack());
            }
        }
        return found;
    }
}
