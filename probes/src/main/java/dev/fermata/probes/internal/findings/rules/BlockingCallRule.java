package dev.fermata.probes.internal.findings.rules;

import dev.fermata.internal.blocking.BlockingCallTracker;
import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.findings.log.LiveFinding;
import dev.fermata.probes.internal.findings.settings.QuietList;
import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.jvm.StackFingerprints;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.subjects.Remedy;
import dev.fermata.probes.internal.subjects.RuntimeAdapter;
import dev.fermata.probes.internal.subjects.Subject;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A hook has seen a call block, or samples have seen a coroutine kept out of a monitor. */
final class BlockingCallRule extends Rule {
    /** A park that finds a permit left over returns at once. One that gives up the core takes longer than this. */
    private static final long SHORTEST_REAL_PARK_NANOS = 20_000;

    /** An initialisation that has waited so long is not the brief one that the quiet list means. */
    private static final long STUCK_INITIALIZER_NANOS = TimeUnit.SECONDS.toNanos(5);

    private final LibraryCalls libraryCalls = new LibraryCalls();
    private final Streaks monitorWaits = new Streaks();
    private final CallSites sites;

    /** Made here, since a hook may link no lambda. */
    private final Supplier<List<String>> callingStack = this::callingStack;

    BlockingCallRule(RuleContext context) {
        super(context);
        RuntimeAdapter port = context.source().port();
        // A test makes too few calls to pay for the opening of a field.
        boolean fingerprinted = context.reviewsByItself() && port.keepsStacksOnThreads();
        sites = new CallSites(
                context::settings, port::isOwnDoing, fingerprinted ? StackFingerprints.tryToMake() : null);
    }

    @Override
    void onEvent(String event, Object job, @Nullable Object detail) {
        if (event.equals("BLOCKED") && detail instanceof List<?> call && !isExcused(job, (String) call.get(0))) {
            String sort = (String) call.get(0);
            judge(job, sort, (Long) call.get(1), sites.ofCaller(sort, callingStack), true);
        }
    }

    @Override
    void onSample(Subject job, long nowNanos) {
        long threshold = context.settings().lockThreshold().toNanos();
        List<Object> call = job.blockingCall();
        if (!call.isEmpty()) {
            // A call that never returns would otherwise never be reported.
            if ((Long) call.get(1) >= threshold && !isExcused(job.handle(), (String) call.get(0))) {
                List<String> stack = job.stack();
                List<Object> still = context.describe(job.handle()).blockingCall();
                if (!still.isEmpty() && (Long) still.get(1) >= (Long) call.get(1)) {
                    String sort = (String) call.get(0);
                    judge(job.handle(), sort, (Long) call.get(1), sites.of(sort, stack), false);
                }
            }
        } else if (job.isExecuting() && job.mustNotBlock() && job.threadState() == Thread.State.BLOCKED) {
            sampleMonitorWait(job, nowNanos, threshold);
        }
    }

    @Override
    void onSampleEnd() {
        monitorWaits.endSample();
    }

    private void sampleMonitorWait(Subject job, long nowNanos, long threshold) {
        List<String> stack = job.stack();
        long nanos = monitorWaits.extend(List.of(job.id(), job.turn(), stack), nowNanos);
        if (nanos >= threshold
                && !stack.isEmpty()
                && !Frames.isOwn(stack.get(0))
                && (!isKotlinsMonitor(stack.get(0)) || seemsEndless(nanos))
                && !isExcused(job.handle(), "monitor")) {
            judge(job.handle(), "monitor", nanos, sites.of("monitor", stack), false);
        }
    }

    private boolean isKotlinsMonitor(String frame) {
        return context.settings().quiet().contains(QuietList.KOTLIN_MONITORS)
                && Frames.startsWithAny(frame, List.of("kotlin.", "kotlinx.", "io.ktor."));
    }

    /** A test has its own time limit for that. */
    private boolean seemsEndless(long nanosSoFar) {
        return nanosSoFar >= STUCK_INITIALIZER_NANOS && context.reviewsByItself();
    }

    private boolean isExcused(Object job, String sort) {
        return (sort.equals("console") && context.settings().quiet().contains(QuietList.CONSOLE))
                || context.excuses(job, sort);
    }

    private void judge(Object handle, String sort, long nanos, CallSites.Site site, boolean ended) {
        Settings settings = context.settings();

        boolean lock = site.entersLock();
        boolean brief =
                nanos < settings.lockThreshold().toNanos() && settings.quiet().contains(QuietList.BRIEF_CONTENTION);
        boolean didNotWait = sort.equals("park") && nanos < SHORTEST_REAL_PARK_NANOS && !lock;
        boolean stuckInitializer = !ended && site.onlyOnce() && seemsEndless(nanos) && !BlockingCallTracker.isIo(sort);
        if ((lock && brief) || didNotWait || (site.excused() && !stuckInitializer)) {
            return;
        }
        String call = site.call();
        long before = ended ? libraryCalls.nanosBefore(site, nanos) : -1;
        long millis = (Math.max(0, before) + nanos) / 1_000_000;
        int occurrences = ended && before < 0 ? 1 : 0;
        if (ended
                && context.log()
                        .countIfNoWorse(FindingKind.BLOCKING_CALL, site.location(), call, millis, occurrences)) {
            return;
        }
        Subject job = context.describe(handle);
        String time = (ended ? "" : "at least ") + (millis == 0 ? "under 1 ms" : TimeFormat.format(millis));
        LiveFinding finding = LiveFinding.of(
                        FindingKind.BLOCKING_CALL,
                        job,
                        call + " blocked " + job.dispatcher() + " for " + time,
                        stuckInitializer
                                ? "Do not wait inside a static initialiser or a lazy value: everybody who needs it waits too. Start the work there, and await it where it is used."
                                : context.source().port().wordFor(remedy(lock ? "lock" : sort), job, site.whole()),
                        site.stack())
                .measuring(millis);
        if (occurrences > 0) {
            context.log().add(finding, call);
        } else {
            context.log().update(finding, call);
        }
    }

    private static Remedy remedy(String sort) {
        return switch (sort) {
            case "sleep" -> Remedy.SLEEP;
            case "lock" -> Remedy.LOCK;
            case "runBlocking" -> Remedy.RUN_BLOCKING;
            case "park", "wait" -> Remedy.WAIT;
            default -> Remedy.IO;
        };
    }
}
