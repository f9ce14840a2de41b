package dev.fermata.internal;

import static java.util.Objects.requireNonNull;

import java.lang.ref.WeakReference;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** A real thread that runs coroutines. A fiber uses its lender's thread state, so the thread state is confined to one thread at a time. */
public final class DispatcherThreadState {
    /** Weak, or a container's pooled thread would keep this copy of the runtime. A thread state in use is held by its user. */
    private static final ThreadLocal<@Nullable WeakReference<DispatcherThreadState>> OF_THREAD = new ThreadLocal<>();

    public final Thread thread;

    /** The world that the thread has entered. */
    @Nullable
    World world;

    /** Whether the thread is running the body of an {@code onDispatcherThread}. */
    boolean inDispatcherThreadCall;

    /** Not null exactly while an unconfined coroutine runs in this thread state: those that must wait for it. */
    private @Nullable ArrayDeque<Fiber> unconfined;

    public DispatcherThreadState(Thread thread) {
        this.thread = thread;
    }

    /** A fresh one for the calling thread, while that runs the body of an {@code onDispatcherThread} for a coroutine of this world. */
    public static DispatcherThreadState forCall(World world) {
        DispatcherThreadState state = new DispatcherThreadState(Thread.currentThread());
        state.world = world;
        state.inDispatcherThreadCall = true;
        return state;
    }

    public static DispatcherThreadState current() {
        Fiber fiber = Fiber.ofThread();
        return fiber != null ? fiber.threadState() : ofThread();
    }

    private static @Nullable DispatcherThreadState installed() {
        WeakReference<DispatcherThreadState> reference = OF_THREAD.get();
        return reference == null ? null : reference.get();
    }

    static DispatcherThreadState ofThread() {
        DispatcherThreadState threadState = installed();
        if (threadState == null) {
            threadState = new DispatcherThreadState(Thread.currentThread());
            OF_THREAD.set(new WeakReference<>(threadState));
        }
        return threadState;
    }

    /** Makes this the calling thread's own thread state. Returns the one that was. */
    public DispatcherThreadState install() {
        DispatcherThreadState previous = ofThread();
        OF_THREAD.set(new WeakReference<>(this));
        return previous;
    }

    static @Nullable World enteredWorld() {
        DispatcherThreadState threadState = installed();
        return threadState == null ? null : threadState.world;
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

    /** For a fiber that becomes unconfined in the middle of its turn. Returns false if one is running already. */
    boolean openUnconfined() {
        if (unconfined != null) {
            return false;
        }
        unconfined = new ArrayDeque<>(2);
        return true;
    }

    @Nullable
    Fiber pollUnconfined() {
        return requireNonNull(unconfined).pollFirst();
    }

    void closeUnconfined() {
        unconfined = null;
    }

    /** Runs those that wait behind the calling coroutine, which is about to block the thread, and may be waiting for them. */
    public void runWaitingUnconfined() {
        ArrayDeque<Fiber> waiting = unconfined;
        Fiber opener = null;
        while (waiting != null && !waiting.isEmpty()) {
            Fiber next = waiting.removeFirst();
            if (next.isRunningOthers()) {
                opener = next;
            } else {
                next.run();
            }
        }
        if (waiting != null && opener != null) {
            // It is further down this very stack.
            waiting.addLast(opener);
        }
    }
}
