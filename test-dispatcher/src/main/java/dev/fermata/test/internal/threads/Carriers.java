package dev.fermata.test.internal.threads;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.internal.Task;
import dev.fermata.internal.UncaughtFailures;
import dev.fermata.internal.threads.DaemonThreads;
import dev.fermata.test.internal.scheduler.CoroutineSteps;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * The threads that run a run's coroutines and ring their timers. They are actors, so a coroutine that blocks passes the turn like any
 * thread. A dispatcher that stands for one thread has one carrier at a time, behind which its other tasks queue.
 */
final class Carriers {
    private static final class Carrier implements Runnable {
        final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();

        /** Set before a task is taken from the queue, so that the driver never sees a busy carrier as idle. */
        volatile boolean busy;

        @Nullable
        ThreadActor actor;

        /** What it stands for, or null for a thread of a pool. */
        volatile @Nullable Object standsFor;

        @Override
        public void run() {
            ThreadActor self = requireNonNull(actor);
            while (self.isScheduled() || !tasks.isEmpty()) {
                busy = true;
                Runnable task = tasks.poll();
                if (task != null) {
                    try {
                        runWithEdges(task, self.accesses);
                    } catch (Throwable failure) {
                        UncaughtFailures.tellThread(failure);
                    }
                    Thread.interrupted();
                }
                busy = false;
                self.realDepth++;
                VirtualWaits.awaitOwnTurn(self, true);
                VirtualWaits.block(new ThreadWait(
                        self, tasks.isEmpty() ? ThreadWait.Kind.TASK : ThreadWait.Kind.TURN, null, ThreadWait.UNTIMED));
                self.realDepth--;
            }
        }
    }

    /** The turns on a dispatcher's one thread come one after another, whichever carriers they have here. */
    private static void runWithEdges(Runnable task, @Nullable AccessListener accesses) {
        if (accesses == null) {
            task.run();
            return;
        }
        Object thread = task instanceof Task turn
                ? CoroutineSteps.singleThreadOf(turn.fiber().dispatcher())
                : null;
        RunThreads.inRealTime(() -> {
            accesses.edges.acquire(task);
            accesses.edges.acquire(requireNonNullElse(thread, task));
        });
        task.run();
        if (thread != null) {
            RunThreads.inRealTime(() -> accesses.edges.release(thread));
        }
    }

    private final RunThreads run;

    /** Only the driver adds to it. */
    private final List<Carrier> all = new CopyOnWriteArrayList<>();

    Carriers(RunThreads run) {
        this.run = run;
    }

    /** Returns the wait of the carrier that must now get the turn, or null if the task has to queue. */
    @Nullable
    ThreadWait assign(Runnable task) {
        Object standsFor = task instanceof Task turn ? run.world.singleThreadOf(turn.fiber()) : null;
        Carrier idle = null;
        for (Carrier carrier : all) {
            ThreadWait wait = requireNonNull(carrier.actor).wait;
            if (wait != null && wait.kind == ThreadWait.Kind.TASK && wait.seen) {
                idle = idle == null ? carrier : idle;
            } else if (standsFor != null
                    && carrier.standsFor == standsFor
                    && (!carrier.tasks.isEmpty() || carrier.busy)) {
                carrier.tasks.add(task);
                // Running beside the driver, it may have just found its queue empty.
                requireNonNull(carrier.actor).wake(ThreadWait.Kind.TASK);
                return null;
            }
        }
        return idle != null ? give(idle, task, standsFor) : start(task, standsFor);
    }

    /** Takes back the tasks that are queued, since the one ahead of them may be waiting for just those. */
    List<Runnable> drain() {
        List<Runnable> queued = new ArrayList<>();
        for (Carrier carrier : all) {
            for (Runnable task = carrier.tasks.poll(); task != null; task = carrier.tasks.poll()) {
                queued.add(task);
            }
        }
        return queued;
    }

    private static @Nullable ThreadWait give(Carrier carrier, Runnable task, @Nullable Object standsFor) {
        carrier.standsFor = standsFor;
        carrier.tasks.add(task);
        return requireNonNull(carrier.actor).wait;
    }

    private @Nullable ThreadWait start(Runnable task, @Nullable Object standsFor) {
        Carrier carrier = new Carrier();
        Thread thread = DaemonThreads.create(StandInPools.NAME_PREFIX + "carrier", carrier);
        carrier.actor = requireNonNull(run.enrol(thread, ThreadActor.Origin.RUNTIME, true));
        give(carrier, task, standsFor);
        all.add(carrier);
        thread.start();
        return null;
    }
}
