package dev.fermata.internal.engine;

import org.jspecify.annotations.Nullable;

/**
 * A thread that runs only while another thread, its lender, waits for it in {@link #resume}.
 *
 * <p>One lender at a time may call {@code resume}. Each change of turn is a happens-before edge.
 */
public interface Strand {
    /**
     * Runs the strand, starting it if need be, until it suspends or ends. A strand that blocks keeps its lender here.
     *
     * @param host the strand that makes this call, if a strand does
     * @throws OutOfMemoryError if the strand's thread cannot be started
     */
    void resume(@Nullable Strand host);

    /** Lets the lender go, and returns on the next {@link #resume}. Returns false at once if the strand is pinned. */
    boolean suspend();

    /** Has the lender run a call that must not throw. Returns false, without running it, if the strand is pinned. */
    boolean runOnLender(Runnable call);

    /** Whether it was pinned, the last time, only for want of stack. */
    default boolean wasTooDeepToSuspend() {
        return false;
    }

    Thread thread();
}
