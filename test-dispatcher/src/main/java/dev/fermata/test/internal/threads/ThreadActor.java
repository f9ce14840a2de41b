package dev.fermata.test.internal.threads;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** One thread of a run. Fields that say nothing else are confined to that thread. */
final class ThreadActor {
    /** SCHEDULED -> RELEASED, or SCHEDULED -> DOOMED -> RELEASED. Only a scheduled thread waits for turns. */
    enum Fate {
        SCHEDULED,
        DOOMED,
        RELEASED
    }

    /** How it came into the run, which decides what becomes of it at the end. */
    enum Origin {
        /** It runs the test's own methods. */
        CALLER,
        /** It carries coroutines, or is one. */
        RUNTIME,
        STARTED_BY_TEST,
        /** Other code that is in a folder, as a project's own is. */
        STARTED_BY_PROJECT,
        STARTED_BY_LIBRARY,
        /** It is older than the run, or a class initialiser has started it. */
        SHARED
    }

    final Thread thread;
    final RunThreads run;
    final Origin origin;

    /** Its place among the run's threads, by when they came. */
    final int ordinal;

    /** What the timeline calls it. Null if it has no lane. */
    final @Nullable List<Object> lane;

    final SpinDetector spins;
    final MonitorList monitors = new MonitorList();

    volatile Fate fate = Fate.SCHEDULED;

    /** Null while it runs. Set before its first turn by whoever enrols it, and from then on by itself. */
    volatile @Nullable ThreadWait wait;

    /** The identity hash of the monitor in which it has last waited. Zero if there is none. Any thread may read it. */
    volatile int lastMonitor;

    /** How many turns it has ended. It is raised after the wait that ends one has been posted. */
    volatile int turns;

    /** Set by the driver, when it lets the others go on beside this one. At its next hook it queues for a turn again. */
    volatile boolean detached;

    /** Set with {@link #detached}: whether it was computing then. */
    volatile boolean detachedAsBusy;

    /** Confined to the driver: since when, in real time, it has gone on with no wait. Zero unless it has lost the turn since. */
    long busySinceNanos;

    /** Confined to the driver: of the threads that the JVM has blocked at a monitor, the lowest goes first. */
    long blockedAsNumber;

    final AtomicBoolean permit = new AtomicBoolean();
    final AtomicInteger interruptsUnderWay = new AtomicInteger();

    /** The thread that is waking it for the scheduler, whose unpark or interrupt is none of the program's. */
    volatile @Nullable Thread granter;

    /** When another thread last woke it from a wait that no hook has seen begin, in real time. */
    volatile long wokenUnseenNanos;

    /** The thread that it has last called {@code join} on. */
    volatile @Nullable Thread joined;

    /** Whether, being doomed, it must throw even out of a park. */
    volatile boolean forced;

    /** Above zero inside real work or the hooks' own code, where time is real. Others may read it stale. */
    int realDepth;

    /** Set while it needs a carrier of the JDK's at each turn. */
    final AtomicBoolean watchedAsVirtual = new AtomicBoolean();

    volatile @Nullable ContinuousClock continuousClock;

    /** Null unless the run switches at accesses. Set before its first turn. */
    volatile @Nullable AccessListener accesses;

    ThreadActor(Thread thread, RunThreads run, Origin origin, int ordinal) {
        this.thread = thread;
        this.run = run;
        this.origin = origin;
        this.ordinal = ordinal;
        this.spins = new SpinDetector(run.timeLimitNanos());
        this.lane = ThreadEventWriter.laneOf(thread, origin, run.bodyIsThread());
    }

    boolean isScheduled() {
        return fate == Fate.SCHEDULED;
    }

    /** Ends its wait, if that is of this kind and has not ended yet. */
    boolean wake(ThreadWait.Kind kind) {
        ThreadWait current = wait;
        return current != null && current.kind == kind && current.end(ThreadWait.Outcome.WOKEN);
    }

    String name() {
        AccessListener explored = accesses;
        return explored != null ? explored.threadName() : nameOf(thread);
    }

    @SuppressWarnings("deprecation") // The replacement for getId is newer than Java 17.
    static String nameOf(Thread thread) {
        return thread.getName().isEmpty() ? "virtual-" + thread.getId() : thread.getName();
    }
}
