package dev.fermata.test.internal.coroutines;

import static java.util.Objects.requireNonNull;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.SystemTimerService;
import dev.fermata.internal.engine.ElasticPool;
import dev.fermata.internal.runblocking.CallerFiber;
import dev.fermata.internal.runblocking.RunBlockingCoroutine;
import dev.fermata.internal.util.Durations;
import dev.fermata.test.internal.agent.EndlessLoopStopper;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Ends the coroutines of a failed test, by ever harsher means, so that the rest of the suite is unharmed. */
public final class CoroutineUnwinder {
    private static final long STEP_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
    private static final long BESIDE_NANOS = TimeUnit.SECONDS.toNanos(3);

    private final TestWorld world;
    private final VirtualScheduler scheduler;

    /** Called if the thread of the test itself cannot be got back. */
    private final Runnable onLostTestThread;

    // Guarded by this, which is held across each interrupt so that none lands after stop has returned.
    private final Set<Thread> doomed = new HashSet<>();
    private int level;
    private boolean stopped;
    private @Nullable DisposableHandle timer;

    public CoroutineUnwinder(TestWorld world, VirtualScheduler scheduler, Runnable onLostTestThread) {
        this.world = world;
        this.scheduler = scheduler;
        this.onLostTestThread = onLostTestThread;
    }

    /**
     * As {@link #escalate}, but if the test's thread waits, the others first go on beside it for a moment. Cancelled, they would leave it
     * for good in a wait that heeds no interrupt, such as {@code CompletableFuture.join}.
     */
    public void beginBeside(RunBlockingCoroutine root) {
        Fiber caller = root.fiber();
        if (caller == null || !waits(caller) || !(scheduler.hasReady() || scheduler.firstTimer() != null)) {
            escalate();
            return;
        }
        synchronized (this) {
            escalateAfter(BESIDE_NANOS);
        }
        scheduler.holds().forEach(scheduler::release);
        for (long lastMove = System.nanoTime(); isYetToBegin(); ) {
            if (waits(caller) && moveOthers(root, caller)) {
                lastMove = System.nanoTime();
            } else if (System.nanoTime() - lastMove > STEP_NANOS) {
                escalate();
            } else {
                LockSupport.parkNanos(STEP_NANOS / 100);
            }
        }
    }

    /** While the caller is on a real dispatcher the scheduler has a driver, which only its hold has kept back. */
    private boolean moveOthers(RunBlockingCoroutine root, Fiber caller) {
        return caller.dispatcher() instanceof VirtualDispatcher
                && (scheduler.runReady(step -> step.actor() != root)
                        || scheduler.moveClockWithin(Durations.FOREVER - 1) > 0);
    }

    private static boolean waits(Fiber fiber) {
        return fiber.isExecuting() && requireNonNull(fiber.thread()).getState() == Thread.State.WAITING;
    }

    private synchronized boolean isYetToBegin() {
        return level == 0 && !stopped;
    }

    /** Takes the next step now. The one after follows by itself if this one is not enough. */
    public void escalate() {
        int step;
        synchronized (this) {
            if (stopped) {
                return;
            }
            step = level++;
            escalateAfter(STEP_NANOS);
        }
        List<AbstractCoroutine> coroutines = world.coroutines(false);
        for (AbstractCoroutine coroutine : coroutines) {
            if (step == 0) {
                coroutine.cancel(new CancellationException("Its test has ended"));
            } else if (!(coroutine instanceof RunBlockingCoroutine)) {
                abandon(coroutine.fiber());
            }
        }
        if (step > 0) {
            coroutines.forEach(coroutine -> interrupt(coroutine.fiber()));
        }
        if (step > 1) {
            coroutines.forEach(coroutine -> freeFromOtherScheduler(coroutine.fiber()));
            coroutines.forEach(coroutine -> freeTestThread(coroutine.fiber(), step));
        }
        scheduler.changed();
    }

    private void escalateAfter(long nanos) {
        if (timer != null) {
            timer.dispose();
        }
        timer = SystemTimerService.SHARED.after(nanos, () -> ElasticPool.HELPERS.execute(this::escalate));
    }

    /** Nobody is left to advance it. */
    private void freeFromOtherScheduler(@Nullable Fiber fiber) {
        if (fiber != null && fiber.dispatcher().timers() instanceof VirtualScheduler other && other != scheduler) {
            other.close();
        }
    }

    private void freeTestThread(@Nullable Fiber fiber, int step) {
        if (fiber instanceof CallerFiber caller) {
            scheduler.holds().forEach(scheduler::release);
            caller.abandon();
            caller.replaceBackupDriver();
            if (step == 4 && caller.isRunning()) {
                onLostTestThread.run();
            }
        }
    }

    private static void abandon(@Nullable Fiber fiber) {
        if (fiber != null) {
            fiber.abandon();
        }
    }

    private synchronized void interrupt(@Nullable Fiber fiber) {
        Thread thread = fiber != null && fiber.isExecuting() ? fiber.thread() : null;
        if (!stopped && thread != null) {
            thread.interrupt();
            // Only for one that has had its chance to heed an interrupt.
            if (level > 2) {
                doomed.add(thread);
                EndlessLoopStopper.stop(thread);
            }
        }
    }

    /** Returns whether any interrupt may have been sent. */
    public synchronized boolean stop() {
        stopped = true;
        doomed.forEach(EndlessLoopStopper::spare);
        if (timer != null) {
            timer.dispose();
        }
        return level > 1;
    }
}
