package dev.fermata.test.internal.kotlin;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.internal.util.Durations;
import dev.fermata.probes.internal.subjects.Subject;
import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.scheduler.Hold;
import dev.fermata.test.internal.scheduler.Step;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A turn of one of kotlinx's coroutines on a real thread. That code was not written for a test's clock, and may block for good or until
 * a delay has ended. So this hold lapses once its thread has waited for another all through the grace, or once it has stood for the idle limit.
 * Delays then pass, and a timeout rings when it has run out in real time.
 */
final class KotlinHold extends Hold {
    private final KotlinTask task;
    private final PendingTasks steps;

    /** Whether it may be behind another turn on its dispatcher, while it has no thread. */
    private final boolean mayQueue;

    private final long graceNanos;
    private final long idleLimitNanos;
    private final long startNanos = System.nanoTime();

    volatile @Nullable Thread thread;

    /** Since when every look has found it waiting. Guarded by the scheduler. */
    private @Nullable Long waitingSinceNanos;

    KotlinHold(KotlinTask task, PendingTasks steps, TestConfig config, boolean mayQueue) {
        this.mayQueue = mayQueue;
        this.task = task;
        this.steps = steps;
        graceNanos = Durations.nanos(config.grace());
        idleLimitNanos = Durations.nanos(config.idleLimit());
    }

    @Override
    public String work() {
        Subject coroutine = steps.describe(task);
        return coroutine == null ? "real work" : "work on " + coroutine.dispatcher();
    }

    @Override
    public String worker() {
        Subject coroutine = steps.describe(task);
        return coroutine == null ? "A task" : coroutine.toEntry(false).label();
    }

    @Override
    public @Nullable Thread thread() {
        return thread;
    }

    @Override
    public boolean isTurn() {
        return true;
    }

    /** For how long it has waited for another thread, as against sleeping, reading or computing. */
    private long waitedNanos() {
        Thread worker = thread;
        boolean waits = (worker == null && mayQueue)
                || waitsWithoutLimit()
                || (worker != null
                        && worker.getState() == Thread.State.TIMED_WAITING
                        && LockSupport.getBlocker(worker) != null);
        long since = requireNonNullElse(waitingSinceNanos, System.nanoTime());
        waitingSinceNanos = waits ? since : null;
        return waits ? System.nanoTime() - since : 0;
    }

    @Override
    public boolean mayHaveBegun() {
        return thread != null || isOld();
    }

    /** A monitor is mostly held for a moment, as while a class is loaded. */
    @Override
    public boolean waitsWithoutLimit() {
        Thread worker = thread;
        return worker != null && worker.getState() == Thread.State.WAITING;
    }

    private boolean isOld() {
        return System.nanoTime() - startNanos > idleLimitNanos;
    }

    @Override
    protected boolean isBackground() {
        return task.isBackground() || waitedNanos() > idleLimitNanos || (isOld() && listens());
    }

    /** A server's loop shows as running. */
    private boolean listens() {
        Thread worker = thread;
        return worker != null
                && Stream.of(worker.getStackTrace())
                        .anyMatch(frame -> frame.getClassName().startsWith("sun.nio.ch.")
                                && Set.of("accept", "select").contains(frame.getMethodName()));
    }

    @Override
    protected boolean keepsBack(Step.@Nullable Timer timer) {
        long waited = waitedNanos();
        boolean hasRunOut = timer instanceof KotlinStep step && step.hasRunOutInRealTime();
        if (waited > graceNanos || isOld()) {
            steps.hasLapsedHold = true;
            return timer != null && timer.isTimeout() && !hasRunOut;
        }
        // Many may queue for one connection that is held across a delay, and a grace for each would outlast their own
        // limits.
        return !(steps.hasLapsedHold
                && waited > 0
                && hasRunOut
                && !requireNonNull(timer).isTimeout());
    }

    @Override
    protected boolean mayLapse() {
        return true;
    }
}
