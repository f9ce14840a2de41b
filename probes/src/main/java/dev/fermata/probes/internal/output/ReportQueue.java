package dev.fermata.probes.internal.output;

import dev.fermata.internal.threads.DaemonThreads;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;

/**
 * Runs all that prints or calls a listener, on one thread of ours. A hook runs under its host's locks, and standard error
 * may lead into the very logger that holds them. So adding to this queue takes no lock and never waits.
 */
public final class ReportQueue {
    /** The thousand findings of a full log fit, so only a reader that has stopped makes it drop. */
    private static final int PROCESS_CAPACITY = 1_100;

    /** A report that takes longer is stuck, perhaps on a lock of the very thread that waits for it. */
    private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(2);

    private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

    public static final ReportQueue PROCESS = new ReportQueue(
            PROCESS_CAPACITY,
            count ->
                    System.err.println("[fermata] Reports dropped, since standard error or a listener did not keep up: "
                            + count + ". A dump has the findings."));

    private final int capacity;
    private final LongConsumer onDropped;
    private final Queue<Runnable> reports = new ConcurrentLinkedQueue<>();
    private final List<Runnable> exitActions = new CopyOnWriteArrayList<>();
    private final List<Runnable> lastActions = new CopyOnWriteArrayList<>();
    private final Thread thread = DaemonThreads.createService("fermata-reporter", this::deliverForEver);
    private final AtomicBoolean started = new AtomicBoolean();

    // accepted - delivered <= capacity. A place is taken before its report is queued, and freed after that has run.
    private final AtomicLong accepted = new AtomicLong();
    private final AtomicLong delivered = new AtomicLong();
    private final AtomicLong dropped = new AtomicLong();

    /** The value of {@link #delivered} at which draining was last given up. */
    private volatile long stuckAt = -1;

    /** Set when the JVM exits, and has let us have no hook after the program's. Whoever adds a report then waits for it. */
    private volatile boolean nobodyWillDrain;

    ReportQueue(int capacity, LongConsumer onDropped) {
        this.capacity = capacity;
        this.onDropped = onDropped;
    }

    /** Whoever will report from a hook calls this first, so that the hook need not start a thread. */
    public void start() {
        if (started.get() || !started.compareAndSet(false, true)) {
            return;
        }
        try {
            thread.start();
        } catch (OutOfMemoryError noThread) {
            started.set(false);
            return;
        }
        boolean drainsLast = ShutdownHooks.addAfterThePrograms(() -> runAndDrain(lastActions));
        ShutdownHooks.addBesideThePrograms(() -> {
            nobodyWillDrain = !drainsLast;
            runAndDrain(exitActions);
        });
    }

    public void add(Runnable report) {
        start();
        long place;
        do {
            place = accepted.get();
            if (place - delivered.get() >= capacity) {
                dropped.incrementAndGet();
                return;
            }
        } while (!accepted.compareAndSet(place, place + 1));
        reports.add(report);
        LockSupport.unpark(thread);
        if (nobodyWillDrain) {
            drain();
        }
    }

    /** Runs the action when the JVM begins to exit, in time for what it reports to be delivered. */
    public void atExit(Runnable action) {
        exitActions.add(action);
        start();
    }

    /** The same after the program's shutdown hooks, or never if the JVM does not allow that. */
    public void afterShutdownHooks(Runnable action) {
        lastActions.add(action);
        start();
    }

    /** Waits for the reports that are queued now, unless they get stuck. */
    public void drain() {
        long target = accepted.get();
        long seen = -1;
        long since = 0;
        while (Thread.currentThread() != thread && delivered.get() < target && delivered.get() != stuckAt) {
            if (delivered.get() != seen) {
                seen = delivered.get();
                since = System.nanoTime();
            } else if (System.nanoTime() - since > PATIENCE_NANOS) {
                stuckAt = seen;
            }
            LockSupport.parkNanos(POLL_NANOS);
        }
    }

    private void runAndDrain(List<Runnable> actions) {
        try {
            actions.forEach(Runnable::run);
        } finally {
            drain();
        }
    }

    private void deliverForEver() {
        while (true) {
            if (!deliverNext()) {
                Thread.interrupted();
                LockSupport.park(this);
            }
        }
    }

    /** A frame of its own, so that the parked thread keeps no report, and so none of the program's exceptions. */
    private boolean deliverNext() {
        Runnable report = reports.poll();
        if (report == null) {
            return false;
        }
        runQuietly(report);
        if (reports.isEmpty() && dropped.get() > 0) {
            runQuietly(() -> onDropped.accept(dropped.getAndSet(0)));
        }
        delivered.incrementAndGet();
        return true;
    }

    private static void runQuietly(Runnable report) {
        try {
            report.run();
        } catch (Throwable ignored) {
            // Standard error itself has failed, so there is nowhere left to say so.
        }
    }
}
