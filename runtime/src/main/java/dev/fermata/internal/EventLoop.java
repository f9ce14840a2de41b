package dev.fermata.internal;

import dev.fermata.DisposableHandle;

/** A queue of tasks with no thread of its own, driven on behalf of a caller that waits for a coroutine. */
public interface EventLoop {
    /** Waits for the next task. One thread at a time calls it. If that thread is interrupted, it throws. */
    Runnable next() throws InterruptedException;

    /** Takes the duty to drive the loop, until the handle is disposed. It throws if another thread has it. */
    default DisposableHandle startDriving() {
        return () -> {};
    }

    default boolean isDriven() {
        return false;
    }

    /** The caller's thread has been interrupted, and its coroutine is about to be cancelled for that. */
    default void onCallerInterrupted(InterruptedException interrupt) {}

    /** The loop's own dispatcher. */
    AbstractDispatcher dispatcher();

    /** Whether a fiber on this dispatcher is sure to come out of {@link #next} as itself. */
    boolean serves(AbstractDispatcher dispatcher);

    /** Whether the caller may run other coroutines itself, at the risk of being stuck in one. */
    boolean runsOnCaller();
}
