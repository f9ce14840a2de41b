package dev.fermata.test.internal.run;

import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.model.WaitFrames;
import dev.fermata.probes.internal.subjects.Subject;
import dev.fermata.test.internal.scheduler.Step;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Where a run without threads has had a wait in real time beside its virtual clock. That can explain its failure. */
final class RealWaitNotes {
    static final String INCLUDE_THREADS =
            "put such waits on the clock with @CoroutineTestOptions(includeThreads = true).";

    private static final String TIMED_VERIFICATION = "org.mockito.internal.verification.VerificationOverTimeImpl.";

    private final VirtualScheduler scheduler;

    /** The turns of the last sample that may have been in a timed wait. Confined to the sampler. */
    private Set<List<Long>> suspects = Set.of();

    private volatile @Nullable String timedWait;
    private volatile @Nullable String verification;
    private volatile @Nullable String spentGrace;

    RealWaitNotes(VirtualScheduler scheduler) {
        this.scheduler = scheduler;
    }

    /** A wait with no limit either ends well or is named when the test overruns. One with a limit may just run out. */
    void onSample(List<Subject> executing) {
        Set<List<Long>> before = suspects;
        suspects = new HashSet<>();
        for (Subject job : executing) {
            // Mockito's after() does not sleep while its verification holds.
            if (job.keepsItsCaller() || job.threadState() == Thread.State.TIMED_WAITING) {
                List<Long> turn = List.of(job.id(), job.turn());
                suspects.add(turn);
                if (before.contains(turn) && (scheduler.hasReady() || scheduler.firstTimer() != null)) {
                    judge(job);
                }
            }
        }
    }

    private void judge(Subject job) {
        boolean timed = job.threadState() == Thread.State.TIMED_WAITING;
        List<String> stack = job.stack();
        String line = Frames.userLine(stack);
        if (line == null || Frames.firstOutsideJdkIs(stack, Frames::isOwn)) {
            return;
        }
        String label = job.toEntry(false).label();
        WaitEntry wait = timed ? WaitFrames.waitIn(stack, true) : null;
        if (stack.stream().anyMatch(frame -> frame.startsWith(TIMED_VERIFICATION))) {
            verification = "Mockito has waited at " + line + ", but no coroutine runs while " + label
                    + " does so. Call advanceUntilIdle() and verify with no wait, or " + INCLUDE_THREADS;
        } else if (wait != null
                && !wait.kind().equals("SOCKET")
                && (job.mustNotBlock() || !wait.kind().equals("SLEEP") || isTimeoutNext())) {
            timedWait = label + " has waited in real time at " + line
                    + ", and the test's clock and its other coroutines stood still. If a coroutine or a timeout was to end that wait, "
                    + INCLUDE_THREADS;
        }
    }

    /** A sleep on IO mostly stands for slow work, and waits for nobody. */
    private boolean isTimeoutNext() {
        Step.Timer next = scheduler.firstTimer();
        return next != null && next.isTimeout();
    }

    void onGraceSpent(long nanos) {
        spentGrace = "A timeout has fired in virtual time after only " + TimeFormat.format(nanos / 1_000_000)
                + " of real time, while it waited for something that another thread may have been working on. If that needs longer, raise the"
                + " grace with @CoroutineTestOptions(grace = ...).";
    }

    /** Null unless the test may pass for that reason alone, as one does that verifies with {@code after(...).never()}. */
    @Nullable
    String warning() {
        return verification;
    }

    List<String> onFailure() {
        return verification == null && timedWait == null && spentGrace == null
                ? List.of()
                : Stream.of(verification, timedWait, spentGrace)
                        .filter(Objects::nonNull)
                        .toList();
    }
}
