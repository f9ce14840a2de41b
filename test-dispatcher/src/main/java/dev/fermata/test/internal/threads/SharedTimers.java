package dev.fermata.test.internal.threads;

import dev.fermata.internal.threads.DaemonThreads;
import dev.fermata.test.internal.jdk.TimerInternals;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Queue;
import java.util.Timer;
import java.util.concurrent.ConcurrentLinkedQueue;

/** The {@link Timer}s that one run has given work. Their tasks are due by the wall clock, so they are moved as a timer joins and leaves. */
final class SharedTimers {
    /** Threads whose loop was running before the weaving, and so reads the real clock for good. */
    private static final List<WeakReference<Thread>> UNWOVEN = DaemonThreads.allPlatformThreads().stream()
            .filter(TimerInternals::isTimerThread)
            .map(WeakReference::new)
            .toList();

    private final RunThreads run;
    private final Queue<Timer> claimed = new ConcurrentLinkedQueue<>();

    SharedTimers(RunThreads run) {
        this.run = run;
    }

    void claim(Timer timer, ThreadActor self) {
        Thread thread = TimerInternals.threadOf(timer);
        ThreadActor actor = ActorTable.of(thread);
        if (actor != null && actor.run != run) {
            run.adoption.onWorkForOtherRun(actor);
            return;
        }
        if (claimed.stream().anyMatch(known -> known == timer) || TimerInternals.isCancelled(timer)) {
            return;
        }
        claimed.add(timer);
        if (actor != null) {
            return;
        }
        Object queue = TimerInternals.queueOf(timer);
        synchronized (queue) {
            TimerInternals.shift(queue, run.clocks.instant().toEpochMilli() - System.currentTimeMillis());
            if (UNWOVEN.stream().anyMatch(unwoven -> unwoven.refersTo(thread))) {
                Thread fresh = TimerInternals.replaceThread(timer);
                run.enrol(fresh, ThreadActor.Origin.SHARED, true);
                fresh.start();
            } else {
                run.adoption.adopt(thread, true);
            }
            queue.notifyAll();
        }
        VirtualWaits.lendTurn(self);
    }

    /** Call it before the threads leave the run. Each then waits for its turn or inside its queue, so no task is being changed. */
    void backToRealTime() {
        for (Timer timer = claimed.poll(); timer != null; timer = claimed.poll()) {
            TimerInternals.shift(
                    TimerInternals.queueOf(timer),
                    System.currentTimeMillis() - run.clocks.instant().toEpochMilli());
        }
    }
}
