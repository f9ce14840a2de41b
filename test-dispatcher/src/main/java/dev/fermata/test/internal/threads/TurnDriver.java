package dev.fermata.test.internal.threads;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.engine.ElasticPool;
import dev.fermata.test.internal.scheduler.Chore;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Drives the scheduler of a run with threads. It gives one thread the turn, and watches that until it waits. It is no actor itself. */
final class TurnDriver implements Runnable {
    private static final int SPINS = Runtime.getRuntime().availableProcessors() > 1 ? 300 : 0;
    private static final long FIRST_LOOK_NANOS = 100_000;
    private static final long LONGEST_LOOK_NANOS = 2_000_000;

    /** Once the threads have been let go, coroutines that unwind get so long each before the next one runs beside them. */
    private static final long UNWINDING_TURN_MILLIS = 50;

    private final RunThreads run;
    private final Carriers carriers;
    private volatile @Nullable Thread parked;
    private volatile boolean stopped;

    TurnDriver(RunThreads run) {
        this.run = run;
        this.carriers = new Carriers(run);
    }

    @Override
    public void run() {
        DisposableHandle driving = run.scheduler.startDriving();
        try {
            while (!stopped) {
                takeStep();
            }
        } catch (Throwable failure) {
            run.onDriverFailure(failure);
        } finally {
            driving.dispose();
        }
    }

    private void takeStep() throws InterruptedException {
        ThreadWait next = run.waits.pollContinuation();
        Runnable task = next != null ? next : run.scheduler.next();
        if (run.isDissolved() && !stopped) {
            for (Runnable queued : carriers.drain()) {
                runBeside(queued);
            }
        }
        if (task instanceof ThreadWait wait) {
            giveTurn(wait);
        } else if (run.isDissolved()) {
            if (!stopped) {
                runBeside(task);
            }
        } else {
            ThreadWait carrier = carriers.assign(task);
            if (carrier != null) {
                giveTurn(carrier);
            } else {
                run.waits.endTurn();
            }
        }
    }

    private static void runBeside(Runnable task) throws InterruptedException {
        CountDownLatch done = new CountDownLatch(1);
        ElasticPool.HELPERS.execute(() -> {
            try {
                task.run();
            } finally {
                done.countDown();
            }
        });
        var unused = done.await(UNWINDING_TURN_MILLIS, TimeUnit.MILLISECONDS);
    }

    private void giveTurn(ThreadWait wait) {
        ThreadActor actor = wait.actor;
        if (!run.waits.beginTurn(wait) || !actor.isScheduled()) {
            return;
        }
        if (wait.kind == ThreadWait.Kind.FIRST_TURN && !hasStarted(actor)) {
            run.dismiss(actor, false);
            return;
        }
        int turns = actor.turns;
        long start = System.nanoTime();
        wait.grant();
        awaitEndOfTurn(actor, turns);
        run.notes.computing.onEndOfTurn(actor, System.nanoTime() - start);
        run.waits.endTurn();
    }

    /** A start may have failed. Or its caller runs beside the driver, and has yet to make it. */
    private static boolean hasStarted(ThreadActor actor) {
        for (long start = System.nanoTime();
                actor.thread.getState() == Thread.State.NEW;
                LockSupport.parkNanos(FIRST_LOOK_NANOS)) {
            if (System.nanoTime() - start > TimeUnit.MILLISECONDS.toNanos(500)) {
                return false;
            }
        }
        return true;
    }

    private void awaitEndOfTurn(ThreadActor actor, int turns) {
        for (int spins = SPINS; spins > 0 && actor.turns == turns; spins--) {
            Thread.onSpinWait();
        }
        DetachedThreads.Watch watch = new DetachedThreads.Watch(actor, turns);
        // The actor counts its turn and then reads this, so one of the two sees the other.
        parked = Thread.currentThread();
        for (long nanos = FIRST_LOOK_NANOS;
                actor.turns == turns && actor.isScheduled();
                nanos = Math.min(2 * nanos, LONGEST_LOOK_NANOS)) {
            LockSupport.parkNanos(nanos);
            if (actor.turns == turns && run.detached.detachIfStuck(watch)) {
                break;
            }
        }
        parked = null;
    }

    void onEndOfTurn() {
        Thread driver = parked;
        if (driver != null) {
            LockSupport.unpark(driver);
        }
    }

    void stop() {
        stopped = true;
        wake();
    }

    void wake() {
        run.scheduler.enqueue(new Chore(() -> {}));
    }
}
