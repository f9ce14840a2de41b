package dev.fermata.test.internal.threads;

import dev.fermata.internal.util.Durations;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.internal.util.UnwindError;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** The JDK's waits, done by a run's clock. Each returns false to leave the wait to the JDK. Inside them time is real. */
final class VirtualWaits {
    /** A pool's idle worker parks a few times on its way out. A loop that never ends parks more. */
    private static final int MAX_PARKS_WHILE_ENDING = 16;

    private static final long LOOK_AGAIN_NANOS = 200_000;

    private VirtualWaits() {}

    static boolean park(RunMember member, ThreadRun run, @Nullable Object blocker, long nanos) {
        if (blocker instanceof AbstractOwnableSynchronizer lock && isHeldOutside(lock, run) && !member.abandoned) {
            // Only briefly, as the next owner may be a thread of the run. The lock's own loop then parks again.
            LockSupport.parkNanos(blocker, LOOK_AGAIN_NANOS);
            return true;
        }
        boolean poolMachinery = member.thread instanceof java.util.concurrent.ForkJoinWorkerThread;
        if (run.isEnding() && !poolMachinery && ++member.parksWhileEnding > MAX_PARKS_WHILE_ENDING) {
            throw new UnwindError();
        }
        block(member, run, RunMember.Waits.PARKED, blocker, nanos);
        return true;
    }

    /** A lock that another test or a logger holds will be free in a moment of real time, which must not count as idleness. */
    private static boolean isHeldOutside(AbstractOwnableSynchronizer lock, ThreadRun run) {
        Thread owner = TimeEventHandler.ownerOf(lock);
        return owner == null
                ? lock.getClass().getEnclosingClass() == ReentrantLock.class
                : TimeEventHandler.runOf(owner) != run && owner.isAlive();
    }

    static boolean sleep(RunMember member, ThreadRun run, long nanos) {
        run.checkNotEnding();
        long due = run.clock.nowNanos() + Math.min(nanos, Durations.FOREVER - run.clock.nowNanos());
        while (!Thread.interrupted()) {
            long left = due - run.clock.nowNanos();
            if (left <= 0) {
                return true;
            }
            block(member, run, RunMember.Waits.ASLEEP, null, left);
        }
        throw Unchecked.rethrow(new InterruptedException("sleep interrupted"));
    }

    static void awaitIdle(RunMember member, ThreadRun run) {
        block(member, run, RunMember.Waits.FOR_IDLE, null, ThreadClock.UNTIMED);
    }

    private static void block(
            RunMember member, ThreadRun run, RunMember.Waits how, @Nullable Object subject, long nanos) {
        boolean interrupted = false;
        if (!member.abandoned && run.clock.beginWait(member, how, subject, nanos)) {
            while (member.waits != null) {
                LockSupport.park(subject);
                interrupted |= Thread.interrupted();
            }
        }
        awaitInterrupters(member);
        if (interrupted) {
            TimeEventHandler.interruptPlainly(member.thread);
        }
        if (member.abandoned) {
            throw new UnwindError();
        }
    }

    @SuppressWarnings("WaitNotInLoop") // It is in one, and the caller has the loop that matters.
    static boolean waitOn(RunMember member, ThreadRun run, Object monitor, long nanos) {
        run.checkNotEnding();
        if (!Thread.holdsLock(monitor) || !run.clock.beginWait(member, RunMember.Waits.ON_MONITOR, monitor, nanos)) {
            return false;
        }
        boolean interrupted = false;
        try {
            // A wake-up that the clock did not cause is a notification that no hook has seen, and counts as one.
            for (int strays = -1; member.waits != null && strays != member.strayNotifications; ) {
                strays = member.strayNotifications;
                monitor.wait();
            }
        } catch (InterruptedException e) {
            interrupted = true;
        }
        run.clock.endWait(member);
        awaitInterrupters(member);
        interrupted |= (member.alarmRang || member.interruptedByProgram) && Thread.interrupted();
        if (member.abandoned) {
            throw new UnwindError();
        }
        if (interrupted && member.notified) {
            // Throwing would lose the notification, which no other waiter has had.
            TimeEventHandler.interruptPlainly(member.thread);
        } else if (interrupted && (member.interruptedByProgram || !member.alarmRang)) {
            throw Unchecked.rethrow(new InterruptedException());
        }
        return true;
    }

    /** An interrupter ends the wait first and sets the flag after, and the flag must be there when the wait returns. */
    private static void awaitInterrupters(RunMember member) {
        for (int spins = 0; member.interruptsUnderWay > 0 || member.alarmRinger != null; spins++) {
            TimeEventHandler.pause(spins);
        }
    }
}
