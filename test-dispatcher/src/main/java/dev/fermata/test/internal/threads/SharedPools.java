package dev.fermata.test.internal.threads;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.internal.threads.DaemonThreads;
import dev.fermata.test.internal.jdk.PoolInternals;
import dev.fermata.test.internal.jdk.ThreadInternals;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;

/** The thread pools that one run has given work. Their workers join the run, however old they are. */
final class SharedPools {
    private static final long LOOK_AGAIN_NANOS = TimeUnit.MICROSECONDS.toNanos(200);

    /** A worker whose task has just given its result is idle a moment later. */
    private static final long FINISHING_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    private final RunThreads run;
    private final Queue<PoolClaim> claims = new ConcurrentLinkedQueue<>();

    /** Workers that were busy with another's task, each with its pool. They join when they ask for the next. */
    private final Queue<Map.Entry<Thread, ThreadPoolExecutor>> late = new ConcurrentLinkedQueue<>();

    /** Pools that another run would not let go of. */
    private final Queue<PoolClaim> denied = new ConcurrentLinkedQueue<>();

    SharedPools(RunThreads run) {
        this.run = run;
    }

    void claim(ThreadPoolExecutor pool, ThreadActor self) {
        PoolClaim known = PoolClaim.find(pool);
        if ((known != null && known.owner() == run) || ThreadOrigins.isService(pool)) {
            return;
        }
        PoolClaim claim = PoolClaim.of(pool);
        if (!awaitAndTake(claim, self)) {
            return;
        }
        claims.add(claim);
        if (!self.isScheduled()) {
            letGo();
            return;
        }
        List<PoolInternals.Worker> workers = PoolInternals.workersOf(pool);
        for (long start = System.nanoTime(); workers == null && System.nanoTime() - start < FINISHING_NANOS; ) {
            LockSupport.parkNanos(LOOK_AGAIN_NANOS);
            workers = PoolInternals.workersOf(pool);
        }
        long deadline = System.nanoTime() + FINISHING_NANOS;
        for (PoolInternals.Worker worker : requireNonNullElse(workers, List.<PoolInternals.Worker>of())) {
            if (ActorTable.of(worker.thread()) == null && !bringIn(worker, self, deadline)) {
                late.add(Map.entry(worker.thread(), pool));
            }
        }
    }

    /** A parallel run that has the pool is likely to end in a moment. */
    private boolean awaitAndTake(PoolClaim claim, ThreadActor self) {
        for (long start = System.nanoTime(); !claim.tryTake(run); LockSupport.parkNanos(LOOK_AGAIN_NANOS)) {
            RunThreads other = claim.owner();
            if (other == run) {
                return false;
            }
            if (other != null
                    && (denied.contains(claim)
                            || !self.isScheduled()
                            || System.nanoTime() - start > run.idleLimitNanos())) {
                if (!denied.contains(claim)) {
                    denied.add(claim);
                }
                run.adoption.sharesWith(other, "a thread pool");
                return false;
            }
        }
        return true;
    }

    /** An idle worker takes an interrupt as a call to look again, and so begins its wait anew, through the hooks. */
    private boolean bringIn(PoolInternals.Worker worker, ThreadActor self, long deadline) {
        AtomicBoolean adopted = new AtomicBoolean();
        Runnable adopting = () -> {
            if (run.adoption.adopt(worker.thread(), true) != null) {
                adopted.set(true);
                ThreadInternals.interruptPlainly(worker.thread());
            }
        };
        while (!worker.ifIdle(adopting)) {
            if (System.nanoTime() - deadline > 0) {
                return false;
            }
            LockSupport.parkNanos(LOOK_AGAIN_NANOS);
        }
        if (adopted.get()) {
            VirtualWaits.lendTurn(self);
        }
        return true;
    }

    /** The calling thread, which is in no run, is about to take a task of the pool's. */
    static void joinIfClaimed(Object pool) {
        PoolClaim claim = PoolClaim.find(pool);
        RunThreads owner = claim == null ? null : claim.owner();
        ThreadActor self = owner == null ? null : owner.enrol(Thread.currentThread(), ThreadActor.Origin.SHARED, false);
        if (self != null) {
            self.realDepth++;
            VirtualWaits.awaitOwnTurn(self, true);
            self.realDepth--;
        }
    }

    /** Spring's schedulers run beans that no test hands them, so the run cannot wait to be asked. */
    void claimSchedulersOfSpring(ThreadActor self) {
        for (Thread thread : DaemonThreads.allPlatformThreads()) {
            if (PoolInternals.poolOf(thread) instanceof ScheduledThreadPoolExecutor pool
                    && PoolInternals.factoryNameOf(pool).startsWith("org.springframework.scheduling.")) {
                claim(pool, self);
            }
        }
    }

    ClockHold hold() {
        late.removeIf(worker ->
                ActorTable.of(worker.getKey()) != null || !worker.getKey().isAlive());
        for (Map.Entry<Thread, ThreadPoolExecutor> worker : late) {

            if (PoolInternals.mayHaveQueuedTask(worker.getValue())) {
                return ClockHold.REAL_TIME;
            }
        }
        return ClockHold.NONE;
    }

    /** Call it before the workers leave the run, so that they wake to real time. */
    void backToRealTime() {
        claims.forEach(PoolClaim::backToRealTime);
    }

    /** Call it once they have left, so that the next run finds them free. */
    void letGo() {
        for (PoolClaim claim = claims.poll(); claim != null; claim = claims.poll()) {
            claim.backToRealTime();
            claim.giveUp();
        }
    }
}
