package dev.fermata.test.internal.run;

import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.util.Durations;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.test.internal.kotlin.CapturedScheduler;
import dev.fermata.test.internal.scheduler.CoroutineHold;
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
                        + (threads == null && waits(fiber.thread())
                                ? ". It blocks, and no other coroutine runs meanwhile. Await what it waits for, or "
                                        + RealWaitNotes.INCLUDE_THREADS
                                : ". Let its loop call yieldNow(), or check what it blocks on.");
            }
        }
        String held = ofHold(run);
        if (held != null) {
            return held;
        }
        return threads != null
                ? amongThreads(run, threads)
                : "Its coroutines keep running. Launch endless loops in test.backgroundScope(), or raise the limit with -Dfermata.timeout.";
    }

    /** For a test whose thread is in kotlinx's runTest or runBlocking. */
    static String inKotlinx(TestRun run) {
        CapturedScheduler captured = run.kotlin.captured();
        String held = captured == null ? null : ofHold(run);
        if (held != null) {
            return held;
        }
        return captured != null && captured.isAdvancingUntilIdle()
                ? "advanceUntilIdle() does not return, since a coroutine always has more to do. Use advanceTimeBy(...), or launch it in backgroundScope."
                : "See below what its coroutines wait for, and launch endless ones in backgroundScope.";
    }

    private static @Nullable String ofHold(TestRun run) {
        return run.scheduler.holds().stream()
                .findFirst()
                .map(hold -> hold.worker() + " is holding the clock with " + hold.work() + place(hold.thread())
                        + ". Virtual time waits for real work, so no timeout fires until that ends."
                        + (hold instanceof CoroutineHold
                                        && hold.isTurn()
                                        && run.threads() == null
                                        && waits(hold.thread())
                                ? " If a delay or a timeout is to end its wait, " + RealWaitNotes.INCLUDE_THREADS
                                : ""))
                .orElse(null);
    }

    private static boolean waits(@Nullable Thread thread) {
        return thread != null
                && (thread.getState() == Thread.State.WAITING || thread.getState() == Thread.State.TIMED_WAITING);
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
                ? "The clock is waiting for something outside the run: a reply on a socket, a lock, a thread, a process or a busy pool."
                : "Its threads keep running, or waking by their timers, and at virtual time "
                        + Durations.format(nowNanos)
                        + " what the test waits for has not come. See below, or raise the limit with -Dfermata.timeout.";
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
