package dev.fermata.internal.waits;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.Fiber;
import dev.fermata.internal.Suspension;
import dev.fermata.internal.WaitDescription;
import dev.fermata.internal.util.ListNode;
import org.jspecify.annotations.Nullable;

/**
 * One attempt to use a channel, a lock or a hot flow, alone or as a clause of a select. A primitive only says how to try
 * it and how to undo it. Suspension, cancellation and its line in a dump come from here.
 */
public abstract class Operation<R extends @Nullable Object> extends ListNode<Operation<?>> implements WaitDescription {
    private @Nullable Suspension<Operation<?>> waiter;

    /**
     * Completes now and returns true. Or else returns false, having joined a {@link WaitQueue} if it has a waiter.
     * Whoever later claims it from there completes it, and calls {@link #wake} once outside the lock.
     */
    protected abstract boolean attempt();

    /** Leaves its queue, if it is in one. */
    protected abstract void withdraw();

    /** False if it can never suspend. Its caller may then hold a lock of the JDK's, and so must not be preempted. */
    protected boolean mayWait() {
        return true;
    }

    /** The outcome of a completed operation. */
    protected abstract R result();

    /** The exception that a completed operation will throw, if it should win over a cancellation. */
    protected @Nullable Throwable failure() {
        return null;
    }

    /** What {@link #onCancelled} would release. Clauses of one select may share it. */
    protected @Nullable Object cargo() {
        return null;
    }

    /** It was cancelled before it could complete. */
    protected void onCancelled() {}

    /** It has completed, but its coroutine was cancelled before it could take the result. Give back what it got. */
    protected void onDropped() {}

    /** Runs it in the calling coroutine. It is a cancellation point only if it has to wait. */
    public final R perform(String name) {
        Fiber fiber = Fiber.requireToWait(name);
        if (mayWait()) {
            fiber.mayPreempt();
        }
        Suspension<Operation<?>> alone = new Suspension<>(fiber, this) {
            @Override
            protected void onCancelled(Throwable cause) {
                Operation.this.withdraw();
                Operation.this.onCancelled();
            }

            @Override
            protected void onDropped(Operation<?> completed) {
                completed.onDropped();
            }
        };
        if (!attemptWith(alone)) {
            alone.await();
        }
        return result();
    }

    final boolean attemptWith(Suspension<Operation<?>> newWaiter) {
        waiter = newWaiter;
        return attempt();
    }

    /** Null for an attempt that must not wait. */
    protected final @Nullable Suspension<Operation<?>> waiter() {
        return waiter;
    }

    public final void wake() {
        Suspension<Operation<?>> claimed = requireNonNull(waiter);
        Throwable failure = claimed instanceof SelectSuspension ? null : failure();
        if (failure == null) {
            claimed.wake(this);
        } else {
            claimed.wakeWithFailure(failure);
        }
    }
}
