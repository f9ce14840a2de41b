package dev.fermata.probes.internal.findings.rules;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.Plural;
import dev.fermata.probes.internal.subjects.Remedy;
import dev.fermata.probes.internal.subjects.Subject;
import java.lang.ref.WeakReference;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Coroutines go on with nobody to stop them. */
final class LeakRule extends Rule {
    /** The JIT may drop a scope in the middle of the work that it was made for, so short work gets time to end. */
    private static final long GRACE_NANOS = TimeUnit.SECONDS.toNanos(2);

    /** The site is a trace, which is quick to take, until the next review has read its frames. */
    private record Opened(
            WeakReference<Object> job, @Nullable Throwable site, List<String> frames) {
        List<String> stack() {
            return site == null ? frames : stackOf(site);
        }
    }

    private record Suspect(Opened scope, long sinceNanos) {}

    private final GcWatch<Opened> scopes = new GcWatch<>();
    private final Deque<Suspect> suspects = new ArrayDeque<>();

    LeakRule(RuleContext context) {
        super(context);
    }

    @Override
    void onEvent(String event, Object job, @Nullable Object detail) {
        if (event.equals("SCOPE_OPENED") && detail != null && context.reviewsByItself()) {
            scopes.watch(detail, new Opened(new WeakReference<>(job), new Throwable(), List.of()));
        }
    }

    @Override
    void onReview(boolean last) {
        if (!context.reviewsByItself()) {
            return;
        }
        long now = System.nanoTime();
        scopes.takeCollected().forEach(scope -> suspects.add(new Suspect(scope, now)));
        scopes.update(this::withoutTrace);
        while (!suspects.isEmpty() && now - suspects.getFirst().sinceNanos >= GRACE_NANOS) {
            judge(suspects.removeFirst().scope);
        }
    }

    /** A trace keeps its classes, and so a scope in one of their static fields, and their loader. Null if the scope has ended. */
    private @Nullable Opened withoutTrace(Opened scope) {
        if (scope.site == null) {
            return scope;
        }
        Object job = scope.job.get();
        return job != null && context.describe(job).state().equals("ACTIVE")
                ? new Opened(scope.job, null, Frames.fromUserLine(scope.stack()))
                : null;
    }

    private void judge(Opened scope) {
        Object job = scope.job.get();
        if (job == null) {
            return;
        }
        Subject view = context.describe(job);
        boolean hasParent = view.path().size() > 1;
        int alive = countUnder(job);
        if (view.state().equals("ACTIVE") && !hasParent && alive > 0) {
            report(
                    FindingKind.LEAK,
                    job,
                    "The scope made here was dropped while it had " + Plural.count(alive, "active coroutine"),
                    "Keep the scope, and close it when its owner is done.",
                    scope.stack());
        }
    }

    private int countUnder(Object job) {
        AtomicInteger count = new AtomicInteger(-1);
        context.source().port().walk(List.of(job), false, each -> count.incrementAndGet());
        return count.get();
    }

    void outlivedTest(Object job) {
        Subject view = context.describe(job);
        CoroutineEntry entry = view.toEntry(false);
        String waits = entry.waitingOn() == null
                ? ""
                : ", waiting for " + entry.waitingOn().description();
        report(
                FindingKind.LEAK,
                job,
                entry.label() + ", launched here, outlived the test" + waits,
                context.word(Remedy.LEAK),
                view.launchedAt().isEmpty() ? view.stack() : view.launchedAt());
    }
}
