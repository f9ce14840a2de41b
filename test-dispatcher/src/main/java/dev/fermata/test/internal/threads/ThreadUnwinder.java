package dev.fermata.test.internal.threads;

import java.util.List;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Waits, in real time, for the threads of a run whose body has returned. */
final class ThreadUnwinder {
    private static final long POLL_NANOS = TimeUnit.MICROSECONDS.toNanos(100);
    private static final long SETTLING_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

    private final ThreadClock clock;

    ThreadUnwinder(ThreadRun run) {
        this.clock = run.clock;
    }

    /** A thread that is on its way out, as after a pool's shutdown, is not one that was left behind. */
    void settle() {
        for (long start = System.nanoTime();
                !allWait(clock.members()) && System.nanoTime() - start < SETTLING_NANOS; ) {
            LockSupport.parkNanos(POLL_NANOS);
        }
    }

    /** They have been interrupted, and the clock runs, so that idle workers time out. What then still waits is made to throw. */
    void unwind(long limitNanos) {
        long start = System.nanoTime();
        for (List<RunMember> left = clock.members();
                !left.isEmpty() && System.nanoTime() - start < limitNanos;
                left = clock.members()) {
            if (allWait(left) && !clock.passOver(clock.changes(), 0)) {
                left.forEach(this::release);
            }
            LockSupport.parkNanos(POLL_NANOS);
        }
        for (RunMember member : clock.members()) {
            System.err.println("[fermata] The thread " + ThreadReport.nameOf(member.thread)
                    + " could not be stopped, and goes on in real time.");
            clock.abandon(member);
            TimeEventHandler.dismiss(member, false);
        }
    }

    /** Throwing from inside a ForkJoinPool would wreck it, and a library may keep one in a static field. */
    private void release(RunMember member) {
        boolean idleWorker = member.thread instanceof ForkJoinWorkerThread
                && (member.subject == null || member.subject instanceof ForkJoinPool);
        if (!idleWorker || !clock.removeParked(member)) {
            clock.abandon(member);
        }
    }

    private static boolean allWait(List<RunMember> members) {
        return members.stream().allMatch(member -> member.waits != null);
    }
}
