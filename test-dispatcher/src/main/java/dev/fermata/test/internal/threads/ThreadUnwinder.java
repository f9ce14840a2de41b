package dev.fermata.test.internal.threads;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.engine.Handoff;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.test.internal.agent.EndlessLoopStopper;
import dev.fermata.test.internal.jdk.PoolInternals;
import dev.fermata.test.internal.jdk.ThreadInternals;
import dev.fermata.test.internal.jdk.TimerInternals;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides what becomes of each thread when a run ends. What the test itself has left behind is unwound. What a library may keep
 * in a static field goes on in real time, as it would after an ordinary test.
 */
final class ThreadUnwinder {
    private static final long POLL_NANOS = TimeUnit.MICROSECONDS.toNanos(200);

    /** How long a thread gets to heed its interrupt. One that waits for a lock gets it when the holder has unwound. */
    private static final long POLITE_NANOS = TimeUnit.MILLISECONDS.toNanos(30);

    private static final long LOOP_NANOS = TimeUnit.MILLISECONDS.toNanos(300);
    private static final long LIMIT_NANOS = TimeUnit.SECONDS.toNanos(2);

    private final RunThreads run;

    ThreadUnwinder(RunThreads run) {
        this.run = run;
    }

    List<String> namesOfDoomed() {
        return run.actors().stream()
                .filter(actor -> actor.origin != ThreadActor.Origin.RUNTIME && !outlivesRun(actor))
                .map(actor -> ThreadActor.nameOf(actor.thread))
                .filter(name -> !name.startsWith(StandInPools.NAME_PREFIX))
                .toList();
    }

    /** The caller is null between phases, when the test's thread is the runner's. */
    void releaseOrDoomAll(String testClass, @Nullable ThreadActor caller) {
        Map<Boolean, List<ThreadActor>> bySurvival =
                run.actors().stream().collect(Collectors.partitioningBy(ThreadUnwinder::outlivesRun));
        requireNonNull(bySurvival.get(true)).forEach(actor -> release(actor, testClass));
        for (ThreadActor actor : requireNonNull(bySurvival.get(false))) {
            if (actor.origin != ThreadActor.Origin.CALLER || actor == caller) {
                doom(actor);
            }
        }
    }

    void awaitEndOfThreads() {
        for (ThreadActor stuck : escalate(actor -> actor.origin != ThreadActor.Origin.RUNTIME)) {
            System.err.println("[fermata] The thread " + PlainText.of(ThreadActor.nameOf(stuck.thread))
                    + " could not be stopped, and goes on in real time.");
            EndlessLoopStopper.spare(stuck.thread);
        }
    }

    private static boolean outlivesRun(ThreadActor actor) {
        ThreadWait wait = actor.wait;
        if (actor.origin == ThreadActor.Origin.CALLER || actor.origin == ThreadActor.Origin.RUNTIME) {
            return false;
        }
        if (actor.origin == ThreadActor.Origin.SHARED
                || TimerInternals.isTimerThread(actor.thread)
                || actor.thread.getClass().getName().equals("java.util.concurrent.DelayScheduler")) {
            return true;
        }
        WaitPurpose purpose = wait == null ? WaitPurpose.RESULT : wait.purpose();
        if (actor.thread instanceof ForkJoinWorkerThread
                && purpose != WaitPurpose.RESULT
                && purpose != WaitPurpose.SLEEP) {
            return true;
        }
        boolean daemon = actor.thread.isDaemon();
        boolean waitsForWork = wait != null
                && !(wait.subject instanceof Thread)
                && (wait.subject instanceof Condition
                        || wait.kind == ThreadWait.Kind.NOTIFICATION
                        || wait.kind == ThreadWait.Kind.SOCKET
                        || purpose == WaitPurpose.WORK);
        if (actor.origin == ThreadActor.Origin.STARTED_BY_TEST) {
            return daemon && waitsForWork;
        }
        ThreadPoolExecutor pool = daemon ? null : PoolInternals.poolOf(actor.thread);
        if (pool != null && (purpose == WaitPurpose.WORK || purpose == WaitPurpose.SCHEDULE)) {
            // An idle worker would keep the JVM from exiting, and its pool starts another when it needs one.
            return PoolInternals.mayHaveQueuedTask(pool);
        }
        return daemon || waitsForWork || actor.origin == ThreadActor.Origin.STARTED_BY_LIBRARY;
    }

    /** Sends the thread on in real time. A pool's worker is first called away from any task that the test has left it in. */
    private void release(ThreadActor actor, String testClass) {
        boolean isWorker = actor.thread instanceof ForkJoinWorkerThread || PoolInternals.poolOf(actor.thread) != null;
        if (isWorker
                && Stream.of(actor.thread.getStackTrace())
                        .anyMatch(frame -> ThreadOrigins.isOrIsAnonymousIn(frame.getClassName(), testClass))) {
            ThreadInternals.interruptPlainly(actor.thread);
        }
        run.release(actor);
    }

    /** Takes the thread off the scheduler, with an interrupt. */
    private void doom(ThreadActor actor) {
        ThreadWait wait = actor.wait;
        boolean waitsForCoroutine =
                wait != null && (wait.subject instanceof Handoff || wait.kind == ThreadWait.Kind.TASK);
        if (!waitsForCoroutine) {
            ThreadInternals.interruptPlainly(actor.thread);
        }
        run.unschedule(actor, ThreadActor.Fate.DOOMED);
    }

    /** Makes the doomed threads throw, by ever harsher means. Returns those that are still there in the end. */
    List<ThreadActor> escalate(Predicate<ThreadActor> awaited) {
        for (long start = System.nanoTime(); ; LockSupport.parkNanos(POLL_NANOS)) {
            long passed = System.nanoTime() - start;
            List<ThreadActor> left = run.actors().stream().filter(awaited).toList();
            if (left.isEmpty()
                    || passed > LIMIT_NANOS
                    || (passed > LOOP_NANOS && left.stream().allMatch(ThreadUnwinder::isBlocked))) {
                return left;
            }
            if (passed > POLITE_NANOS) {
                run.actors().forEach(actor -> run.ifStillDoomed(actor, () -> force(actor, passed > LOOP_NANOS)));
                LockSupport.parkNanos(10 * POLL_NANOS);
            }
        }
    }

    private static boolean isBlocked(ThreadActor actor) {
        return actor.thread.getState() == Thread.State.BLOCKED;
    }

    private static void force(ThreadActor actor, boolean stopsLoops) {
        actor.forced = true;
        LockSupport.unpark(actor.thread);
        if (stopsLoops
                && actor.origin != ThreadActor.Origin.RUNTIME
                && !(LockSupport.getBlocker(actor.thread) instanceof Handoff)) {
            ThreadInternals.interruptPlainly(actor.thread);
            EndlessLoopStopper.stop(actor.thread);
        }
    }
}
