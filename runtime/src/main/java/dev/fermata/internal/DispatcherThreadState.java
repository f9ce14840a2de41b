package dev.fermata.internal;

import java.lang.ref.WeakReference;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** A real thread that runs coroutines. A fiber uses its lender's lane, so the lane is confined to one thread at a time. */
final class Lane {
    /** Weak, or a container's pooled thread would keep this copy of the runtime. A lane in use is held by its user. */
    private static final ThreadLocal<@Nullable WeakReference<Lane>> OF_THREAD = new ThreadLocal<>();

    final Thread thread;

    /** The world that the thread has entered. */
    @Nullable
    World world;

    /** Whether the thread is running the body of an {@code onDispatcherThread}. */
    boolean onErrand;

    /** Not null exactly while an unconfined coroutine runs in this lane: those that must wait for it. */
    private @Nullable ArrayDeque<Fiber> unconfined;

    Lane(Thread thread) {
        this.thread = thread;
    }

    static Lane current() {
        Fiber fiber = Fiber.ofThread();
        return fiber != null ? fiber.lane() : ofThread();
    }

    private static @Nullable Lane installed() {
        WeakReference<Lane> reference = OF_THREAD.get();
        return reference == null ? null : reference.get();
    }

    static Lane ofThread() {
        Lane lane = installed();
        if (lane == null) {
            lane = new Lane(Thread.currentThread());
            OF_THREAD.set(new WeakReference<>(lane));
        }
        return lane;
    }

    /** Makes this the calling thread's own lane. Returns the one that was. */
    Lane install() {
        Lane previous = ofThread();
        OF_THREAD.set(new WeakReference<>(this));
        return previous;
    }

    static @Nullable World enteredWorld() {
        Lane lane = installed();
        return lane == null ? null : lane.world;
    }

    boolean hasUnconfinedWaiting() {
        return unconfined != null && !unconfined.isEmpty();
    }

    /** Runs the fiber now, unless another unconfined one is running, which it then follows. */
    void runUnconfined(Fiber fiber) {
        if (unconfined != null) {
            unconfined.addLast(fiber);
            return;
        }
        ArrayDeque<Fiber> waiting = new ArrayDeque<>(2);
        unconfined = waiting;
        try {
            for (Fiber next = fiber; next != null; next = waiting.pollFirst()) {
                next.run();
            }
        } finally {
            unconfined = null;
        }
    }
}
