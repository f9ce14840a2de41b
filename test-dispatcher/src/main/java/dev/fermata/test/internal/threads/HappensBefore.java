package dev.fermata.test.internal.threads;

import static java.util.Objects.requireNonNull;

import dev.fermata.test.internal.races.Participant;
import dev.fermata.test.internal.races.RaceDetector;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The edges of one thread. Confined to it, but for {@link #order} and {@link #wokenFromOutside}. */
final class HappensBefore {
    /** Stands for every static variable and every socket, which have no object of their own to stand for them. */
    private static final Object GLOBAL = new Object();

    final Participant participant;
    private final RaceDetector detector;

    /** No hook tells of leaving a monitor. The thread looks before whatever it does next, which is soon enough. */
    private @Nullable Object[] monitors = new Object[4];

    private int monitorCount;
    private boolean leftMonitor;

    /** A thread whose end this one may have seen by the time that it is back in the program. */
    private @Nullable Object joined;

    /** The detector has not seen what that thread had seen. */
    volatile boolean wokenFromOutside;

    HappensBefore(RaceDetector detector, Participant participant) {
        this.detector = detector;
        this.participant = participant;
    }

    void acquire(@Nullable Object synchronizer) {
        detector.acquire(participant, synchronizer == null || synchronizer instanceof Class<?> ? GLOBAL : synchronizer);
    }

    void release(@Nullable Object synchronizer) {
        detector.release(participant, synchronizer == null || synchronizer instanceof Class<?> ? GLOBAL : synchronizer);
    }

    void order(HappensBefore later) {
        detector.order(participant, later.participant);
    }

    void comeAfterAll() {
        detector.orderAllBefore(participant);
    }

    void enter(Object monitor) {
        detector.acquire(participant, monitor);
        for (int i = 0; i < monitorCount; i++) {
            if (monitors[i] == monitor) {
                return;
            }
        }
        if (monitorCount == monitors.length) {
            monitors = Arrays.copyOf(monitors, 2 * monitorCount);
        }
        monitors[monitorCount++] = monitor;
    }

    void releaseLeftMonitors() {
        for (int i = monitorCount - 1; i >= 0; i--) {
            Object monitor = requireNonNull(monitors[i]);
            if (!Thread.holdsLock(monitor)) {
                detector.release(participant, monitor);
                monitors[i] = monitors[--monitorCount];
                leftMonitor = true;
            }
        }
    }

    /** Whether it has left a monitor since this was last asked. */
    boolean takeLeftMonitor() {
        boolean left = leftMonitor;
        leftMonitor = false;
        return left;
    }

    void joining(Object thread) {
        acquireJoined();
        joined = thread;
    }

    void acquireJoined() {
        if (joined != null) {
            detector.acquire(participant, joined);
            joined = null;
        }
    }

    void beforeWait(ThreadWait wait) {
        releaseLeftMonitors();
        if (wait.insideMonitor) {
            detector.release(participant, requireNonNull(wait.subject));
        }
        if (wait.singleThread != null) {
            release(wait.singleThread);
        }
    }

    void afterWait(ThreadWait wait) {
        if (wait.insideMonitor) {
            detector.acquire(participant, requireNonNull(wait.subject));
        }
        if (wait.singleThread != null) {
            acquire(wait.singleThread);
        }
        if (wokenFromOutside) {
            wokenFromOutside = false;
            comeAfterAll();
        }
    }

    /** The thread runs no more, so any other may call this. */
    void end(Thread thread) {
        acquireJoined();
        while (monitorCount > 0) {
            detector.release(participant, requireNonNull(monitors[--monitorCount]));
        }
        detector.release(participant, thread);
    }
}
