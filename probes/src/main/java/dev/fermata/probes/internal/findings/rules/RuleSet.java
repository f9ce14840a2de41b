package dev.fermata.probes.internal.findings.rules;

import dev.fermata.internal.blocking.BlockingCallTracker;
import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.diagnosis.CallNames;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.log.LiveFinding;
import dev.fermata.probes.internal.findings.settings.Allowance;
import dev.fermata.probes.internal.findings.settings.QuietList;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.output.ReportQueue;
import dev.fermata.probes.internal.output.ToolWarnings;
import dev.fermata.probes.internal.preload.Preloader;
import dev.fermata.probes.internal.subjects.Remedy;
import dev.fermata.probes.internal.subjects.Subject;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One rule of each kind. A rule that fails is named, and stops no other. Only {@link #onEvent} may be called concurrently. */
public final class RuleSet {
    static {
        // All that judging a blocking call needs, since that happens inside its hook.
        Preloader.load(
                Remedy.class,
                Frames.class,
                QuietList.class,
                Allowance.class,
                CallNames.class,
                CallSites.class,
                LibraryCalls.class,
                BlockingCallTracker.class,
                WaitEntry.class,
                LiveFinding.class,
                FindingKind.class,
                FindingEntry.class,
                FindingLog.class,
                Subject.class,
                CoroutineEntry.class,
                TimeFormat.class,
                PlainText.class,
                ToolWarnings.class,
                ReportQueue.class);
    }

    private final LeakRule leaks;
    private final DeadlockRule deadlocks;
    private final NeverResumedRule neverResumed;
    private final List<Rule> rules;

    public RuleSet(RuleContext context) {
        // A switch over an enum has a table in a class of its own, which its first use loads.
        context.word(Remedy.IO);
        leaks = new LeakRule(context);
        deadlocks = new DeadlockRule(context);
        neverResumed = new NeverResumedRule(context);
        rules = List.of(
                new BlockingCallRule(context),
                new UncaughtFailureRule(context),
                new LostFailureRule(context),
                leaks,
                deadlocks,
                neverResumed,
                new BusyCoroutineRule(context),
                new SwallowedCancellationRule(context),
                new StuckCancellingRule(context),
                new LaunchInCancelledScopeRule(context),
                new IgnoredContextRule(context),
                new EscapedTimeoutRule(context));
    }

    public void onEvent(String event, Object handle, @Nullable Object detail) {
        forEachRule(rule -> rule.onEvent(event, handle, detail));
    }

    public void onSample(Subject job, long nowNanos) {
        forEachRule(rule -> rule.onSample(job, nowNanos));
    }

    public void onSampleEnd() {
        forEachRule(Rule::onSampleEnd);
    }

    public void onReview(boolean last) {
        forEachRule(rule -> rule.onReview(last));
    }

    public boolean reportCycles() {
        return deadlocks.findCycles(cycle -> true);
    }

    public void reportHang(Object handle, Duration idle) {
        if (!reportCycles() && !neverResumed.findNow()) {
            deadlocks.nothingCanProvide(handle, idle);
        }
    }

    public void reportLeak(Object handle) {
        leaks.outlivedTest(handle);
    }

    private void forEachRule(Consumer<Rule> call) {
        for (Rule rule : rules) {
            try {
                call.accept(rule);
            } catch (RuntimeException | LinkageError | VirtualMachineError failure) {
                ToolWarnings.once(rule.getClass().getSimpleName() + " failed, so a finding may be missing: " + failure);
            }
        }
    }
}
