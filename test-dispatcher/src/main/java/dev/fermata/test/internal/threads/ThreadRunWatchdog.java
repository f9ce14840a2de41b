package dev.fermata.test.internal.threads;

import dev.fermata.internal.util.Durations;
import dev.fermata.probes.internal.model.TimeFormat;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Looks at a run from outside, in real time, for what no hook tells: monitors, a standstill, and the time limit. */
final class ThreadRunWatchdog implements Runnable {
    private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

    /** The JVM does not say who holds the monitor that a virtual thread wants, so that must stay so for a while. */
    private static final long UNKNOWN_OWNER_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

    private final ThreadRun run;
    private final Duration timeout;
    private final long graceNanos;
    private final long startNanos = System.nanoTime();
    private volatile boolean stopped;

    ThreadRunWatchdog(ThreadRun run, Duration timeout, Duration grace) {
        this.run = run;
        this.timeout = timeout;
        this.graceNanos = Durations.nanos(grace);
    }

    void stop() {
        stopped = true;
    }

    @Override
    public void run() {
        long changesSeen = -1;
        long quietSince = startNanos;
        for (LockSupport.parkNanos(POLL_NANOS); !stopped; LockSupport.parkNanos(POLL_NANOS)) {
            long now = System.nanoTime();
            long changes = run.clock.changes();
            run.outside.review();
            List<RunMember> unhooked = run.clock.members().stream()
                    .filter(member -> member.waits == null)
                    .toList();
            if (changes != changesSeen
                    || !unhooked.stream().allMatch(member -> member.thread.getState() == Thread.State.BLOCKED)) {
                changesSeen = changes;
                quietSince = now;
            } else if (areStuck(unhooked, now - quietSince)
                    && !run.clock.passOver(changes, unhooked.size())
                    && now - quietSince > graceNanos) {
                run.failSoon("All threads of the run wait, and no timer is set. See that something wakes them.");
            }

            if (now - startNanos > Durations.nanos(timeout)) {
                run.failSoon("The run did not end within its limit of " + TimeFormat.format(timeout.toMillis())
                        + " of real time. A thread that computes, spins or does real I/O holds the clock.");
            }
            run.failIfAsked();
        }
    }

    private boolean areStuck(List<RunMember> blocked, long quietNanos) {
        return blocked.stream().allMatch(member -> isStuck(member, quietNanos));
    }

    /** Whether the monitor that it is blocked at is one that only the run's own threads can free. */
    @SuppressWarnings("deprecation") // The replacement for getId is newer than Java 17.
    private boolean isStuck(RunMember member, long quietNanos) {
        ThreadInfo info = ManagementFactory.getThreadMXBean().getThreadInfo(member.thread.getId());
        if (info == null || info.getLockOwnerId() < 0) {
            return quietNanos > UNKNOWN_OWNER_NANOS;
        }
        // An owner that waits on this very monitor is in the act of letting it go.
        return run.clock.members().stream()
                .anyMatch(owner -> owner.thread.getId() == info.getLockOwnerId()
                        && !(owner.waits == RunMember.Waits.ON_MONITOR
                                && System.identityHashCode(owner.subject)
                                        == info.getLockInfo().getIdentityHashCode()));
    }
}
