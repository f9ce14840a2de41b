package dev.fermata.test.internal.threads;

import dev.fermata.internal.threads.DaemonThreads;
import dev.fermata.internal.util.Durations;
import dev.fermata.probes.internal.jvm.AllThreads;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.test.internal.jdk.PoolInternals;
import dev.fermata.test.internal.jdk.TimerInternals;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.net.InetSocketAddress;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Notices servers and timers that are older than the run, and so keep real time beside it. That can explain its failure. */
final class OutsideTime {
    private static final int MAX_NAMED = 3;

    /** What libraries call a class whose thread sleeps from tick to tick. */
    private static final Pattern TICKS = Pattern.compile("Scheduler|Timer");

    private static final String REMEDY = " in the test or in @BeforeEach, and not in @BeforeAll or a static field.";

    private final VirtualScheduler scheduler;

    /** Set by the driver. */
    private volatile @Nullable InetSocketAddress slowPeer;

    OutsideTime(VirtualScheduler scheduler) {
        this.scheduler = scheduler;
    }

    void onTimerMissedFor(InetSocketAddress peer) {
        slowPeer = peer;
    }

    @Nullable
    String explainServer() {
        InetSocketAddress peer = slowPeer;
        return peer == null
                ? null
                : "The clock stood still for a reply from port " + peer.getPort()
                        + ", which is outside the run, so a timer that was due sooner could not ring. If that is the test's own server, start it"
                        + REMEDY;
    }

    @Nullable
    String explainTimers() {
        long elapsed = scheduler.nowNanos();
        // The newest are the likeliest to be this class's own.
        List<String> names = DaemonThreads.allPlatformThreads().stream()
                .filter(thread -> elapsed > 0 && ActorTable.of(thread) == null && !ThreadOrigins.isService(thread))
                .filter(thread -> thread.getState() == Thread.State.TIMED_WAITING && wouldHaveRung(thread, elapsed))
                .sorted(Comparator.comparingLong(AllThreads::idOf).reversed())
                .map(ThreadActor::nameOf)
                .limit(MAX_NAMED)
                .toList();
        return names.isEmpty()
                ? null
                : "The timers of " + String.join(", ", names)
                        + " are outside the run, and kept real time while its clock moved by "
                        + Durations.format(elapsed) + ". If the test needs them, create their owner" + REMEDY;
    }

    private static boolean wouldHaveRung(Thread thread, long withinNanos) {
        if (TimerInternals.isTimerThread(thread)) {
            return TimerInternals.millisToFirstTask(thread) < Durations.toMillis(withinNanos);
        }
        if (PoolInternals.poolOf(thread) instanceof ScheduledThreadPoolExecutor pool) {
            return !ThreadOrigins.isService(pool) && PoolInternals.nanosToFirstTask(pool) < withinNanos;
        }
        List<String> stack = Frames.format(thread.getStackTrace());
        return stack.stream().anyMatch(frame -> frame.startsWith("java.lang.Thread.sleep"))
                && Frames.firstOutsideJdkIs(
                        stack, frame -> TICKS.matcher(Frames.className(frame)).find());
    }
}
