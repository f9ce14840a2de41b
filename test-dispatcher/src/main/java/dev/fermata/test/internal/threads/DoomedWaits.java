package dev.fermata.test.internal.threads;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.engine.Handoff;
import dev.fermata.internal.util.UnwindError;
import dev.fermata.test.internal.jdk.PoolInternals;
import dev.fermata.test.internal.jdk.ThreadInternals;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** The hooks of a thread that must end. They throw where that leaves no lock or queue half changed, and else let it wait for real. */
final class DoomedWaits {
    private DoomedWaits() {}

    /** Returns as a hook's handler does. */
    static @Nullable Object on(String event, ThreadActor self, @Nullable Object subject, long number) {
        switch (event) {
            case "sleep", "wait" -> {
                // It is asked politely first, by the interrupt.
                if (!self.thread.isInterrupted()) {
                    throw new UnwindError();
                }
            }
            case "checkpoint" -> {
                if (!self.thread.isInterrupted() || subject instanceof ThreadPoolExecutor) {
                    throw new UnwindError();
                }
            }
            case "start" -> {
                // A pool replaces each worker that is unwound. Refused, it stays fit for later use.
                if (PoolInternals.poolOf((Thread) requireNonNull(subject)) != null) {
                    throw new UnwindError();
                }
            }
            case "park" -> {
                return park(self, subject != null ? subject : LockSupport.getBlocker(self.thread), number);
            }
            case "nanoTime", "instant", "yield", "spin" -> {
                if (self.forced && !(self.thread instanceof ForkJoinWorkerThread)) {
                    throw new UnwindError();
                }
            }
            default -> {}
        }
        return null;
    }

    private static @Nullable Object park(ThreadActor self, @Nullable Object blocker, long nanos) {
        if (blocker instanceof Handoff) {
            return null;
        }
        if (blocker instanceof ForkJoinPool || (blocker == null && self.thread instanceof ForkJoinWorkerThread)) {
            // Throwing from inside a fork-join pool would wreck it. Its task has ended, which is enough.
            self.run.release(self);
            return null;
        }
        if (self.forced && (nanos == ThreadWait.UNTIMED || blocker == null)) {
            if (blocker != null) {
                ThreadInternals.leaveQueueOf(blocker);
            }
            throw new UnwindError();
        }
        if (nanos == ThreadWait.UNTIMED) {
            return null;
        }
        // A wait that times out tidies up after itself.
        self.run.clocks.continuousClockOf(self).skip(nanos);
        return true;
    }
}
