package dev.fermata.test.internal.run;

import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import dev.fermata.test.internal.threads.RunThreads;
import dev.fermata.test.internal.threads.ThreadFacts;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Says why a test has not ended within its time limit. */
final class OverrunCause {
    private OverrunCause() {}

    static String of(TestRun run) {
        RunThreads threads = run.threads();
        for (AbstractCoroutine coroutine : run.world.coroutines(false)) {
            Fiber fiber = coroutine.fiber();
            if (fiber != null
                    && fiber.isExecuting()
                    && !(fiber.dispatcher().allowsBlocking()
                            && (threads != null || !run.scheduler.holds().isEmpty()))
                    && (threads == null || runs(threads, fiber.thread()))
                    && staysInOneTurn(fiber)) {
                return fiber.scope().label() + " does not suspend" + place(fiber)
                        + ". Let its loop call yieldNow(), or check what it blocks on.";
            }
        }
        List<VirtualScheduler.Hold> holds = run.scheduler.holds();
        if (!holds.isEmpty()) {
            VirtualScheduler.Hold hold = holds.get(0);
            return hold.worker.label() + " is holding the clock with " + hold.work + place(hold.worker.fiber())
                    + ". Virtual time waits for real work, so no timeout fires until that ends.";
        }
        return threads != null
                ? amongThreads(run, threads)
                : "Its coroutines keep running. Launch endless loops in test.backgroundScope(), or raise the limit with -Dfermata.timeout.";
    }

    private static boolean runs(RunThreads threads, @Nullable Thread thread) {
        return threads.facts().stream().anyMatch(facts -> facts.thread() == thread && facts.blocked() == null);
    }

    private static String amongThreads(TestRun run, RunThreads threads) {
        long nowNanos = run.scheduler.nowNanos();
        List<ThreadFacts> before = threads.facts();
        pause();
        for (ThreadFacts thread : threads.facts()) {
            if (thread.blocked() == null
                    && before.contains(thread)
                    && thread.thread().getState() == Thread.State.RUNNABLE) {
                return thread.name() + " runs" + place(thread.thread())
                        + ", without a wait. Computing and real I/O take no virtual time, so timeouts wait for them.";
            }
        }
        return run.scheduler.nowNanos() == nowNanos && threads.isClockHeld()
                ? "The clock is waiting for something outside the run: a reply on a socket, a lock, a process or a busy pool."
                : "Its threads keep running, and what the test waits for does not come. See below, or raise the limit with -Dfermata.timeout.";
    }

    private static boolean staysInOneTurn(Fiber fiber) {
        int turn = fiber.suspensions();
        pause();
        return fiber.isRunning() && fiber.suspensions() == turn;
    }

    private static void pause() {
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50));
    }

    static String place(@Nullable Fiber fiber) {
        return place(fiber == null ? null : fiber.thread());
    }

    private static String place(@Nullable Thread thread) {
        String line = thread == null ? null : Frames.userLine(Frames.format(thread.getStackTrace()));
        return line == null ? "" : " at " + line;
    }
}
