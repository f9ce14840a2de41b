package dev.fermata.probes;

import dev.fermata.probes.internal.model.FindingEntry;

/** What can be found wrong with a coroutine. Later releases may add kinds. */
public enum FindingKind {
    /** A sleep, a wait, I/O or {@code runBlocking} on a dispatcher that is not meant for blocking. */
    BLOCKING_CALL,
    /** A failure that no parent and no handler took. */
    UNCAUGHT_FAILURE,
    /** An {@code async} failed, no parent took the failure, and nobody awaited it. */
    LOST_FAILURE,
    /** A coroutine outlives its test, or its scope was dropped while it was active. */
    LEAK,
    /** Coroutines wait for one another, or for something that nothing can provide. */
    DEADLOCK,
    /** A continuation was dropped without being resumed. */
    NEVER_RESUMED,
    /** A coroutine runs long without suspending, while others wait for its dispatcher. */
    BUSY_COROUTINE,
    /** A coroutine caught its cancellation and went on, or its clean-up was cut short by it. */
    SWALLOWED_CANCELLATION,
    /** A coroutine was cancelled long ago and has not ended. */
    STUCK_CANCELLING,
    /** A coroutine was launched in a scope that had ended, so its body will never run. */
    LAUNCH_IN_CANCELLED_SCOPE,
    /** A handler that can never be called, or a job in the context that cuts a coroutine from its parent. */
    IGNORED_CONTEXT,
    /** A timeout was thrown out of a {@code launch}, which ended without the rest of its body and without a failure. */
    ESCAPED_TIMEOUT,

    /** Two accesses to one location, one of them a write, with no happens-before between them. Only exploring threads finds it. */
    DATA_RACE,

    /** All the workers of a pool or a dispatcher wait for work that is queued behind them, or all carriers are pinned. */
    STARVED_POOL;

    /** Whether it fails a test and {@code show --check}. The other kinds only warn. */
    public boolean isFailure() {
        return FindingEntry.isFailing(name());
    }
}
