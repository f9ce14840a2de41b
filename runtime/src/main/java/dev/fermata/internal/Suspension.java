package dev.fermata.internal;

import dev.fermata.internal.util.Unchecked;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/**
 * One suspension of a coroutine. Every wait in Fermata is one of these, and so gets cancellation and a line in the dump.
 *
 * <p>Resumers and cancellation race to claim it. The one winner writes the outcome and wakes the fiber. The two steps are
 * apart so that a primitive can claim under its lock and wake outside it, since waking may run other code.
 */
public class Suspension<T extends @Nullable Object> extends CancellationTarget {
    private static final VarHandle STATE = stateHandle();
    private static final int OPEN = 0;
    private static final int CLAIMED = 1;
    private static final int CANCELLED = 2;

    /** OPEN -> CLAIMED or CANCELLED, once. */
    private volatile int state;

    private final Fiber fiber;
    private final WaitDescription subject;
    private long sinceNanos;

    // Written by the winner before it wakes the fiber, which publishes them.
    private @Nullable Object value;
    private @Nullable Throwable failure;

    public Suspension(Fiber fiber, WaitDescription subject) {
        if (fiber.registering) {
            throw UsageErrors.suspendedWhileRegistering();
        }
        this.fiber = fiber;
        this.subject = subject;
    }

    private static VarHandle stateHandle() {
        try {
            return MethodHandles.lookup().findVarHandle(Suspension.class, "state", int.class);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(e.toString(), e);
        }
    }

    /** Wins the right, and takes the duty, to call {@link #wake} or {@link #wakeWithFailure}. */
    public boolean tryClaim() {
        return STATE.compareAndSet(this, OPEN, CLAIMED);
    }

    public final void wake(T result) {
        value = result;
        fiber.wake();
    }

    public final void wakeWithFailure(Throwable cause) {
        failure = cause;
        fiber.wake();
    }

    public final boolean tryResume(T result) {
        boolean won = tryClaim();
        if (won) {
            wake(result);
        }
        return won;
    }

    public final boolean tryFail(Throwable cause) {
        boolean won = tryClaim();
        if (won) {
            wakeWithFailure(cause);
        }
        return won;
    }

    /** Resumes with no value and without dispatching. Returns true if the caller must now run the fiber itself. */
    public final boolean resumeInPlace() {
        return tryClaim() && fiber.wakeWithoutScheduling();
    }

    /** Ends the wait, cancellable or not, by throwing the cause into it. */
    public final void cancel(Throwable cause) {
        if (STATE.compareAndSet(this, OPEN, CANCELLED)) {
            onCancelled(cause);
            wakeWithFailure(cause);
        }
    }

    @Override
    protected void ownerCancelled(CancellationException cause, JobWorklist worklist) {
        cancel(cause);
    }

    /** The wait was cancelled before anyone claimed it. Runs on the cancelling thread, and must not throw. */
    protected void onCancelled(Throwable cause) {}

    /** The wait was resumed, but its coroutine was cancelled before it could take the result. */
    protected void onDropped(T result) {}

    /** Cancels the wait now if its coroutine is cancelled already, so that an instant resumption cannot win. */
    public final void cancelIfOwnerIs() {
        if (!fiber.scope().isActive()) {
            cancel(fiber.scope().cancellation());
        }
    }

    /** Ends a wait that will not be awaited after all, and absorbs a wake-up that is on its way. */
    public final void withdraw() {
        if (!STATE.compareAndSet(this, OPEN, CANCELLED)) {
            suspend();
        }
    }

    /** Suspends. If the coroutine is cancelled at any time before it runs again, this throws, even with a result. */
    public final T await() {
        AbstractCoroutine scope = fiber.scope();
        if (scope.addCancellationTarget(this)) {
            suspend();
            scope.removeCancellationTarget(this);
        } else {
            ownerCancelled(scope.cancellation(), new JobWorklist());
            suspend();
        }
        if (state == CANCELLED && failure instanceof CancellationException cancellation) {
            throw scope.noteThrown(cancellation);
        }
        T result = outcome();
        if (!scope.isActive()) {
            onDropped(result);
            scope.checkCancellation();
        }
        return result;
    }

    /** Suspends, whether or not the coroutine is cancelled. */
    public final T awaitUncancellably() {
        suspend();
        return outcome();
    }

    private void suspend() {
        sinceNanos = fiber.scope().world().nanoTime();
        fiber.suspendFor(this);
    }

    private T outcome() {
        if (failure != null) {
            throw Unchecked.rethrow(CallerTraces.add(failure));
        }
        return Unchecked.cast(value);
    }

    public final boolean isOpen() {
        return state == OPEN;
    }

    protected final boolean isClaimed() {
        return state == CLAIMED;
    }

    public final Fiber fiber() {
        return fiber;
    }

    public final WaitDescription subject() {
        return subject;
    }

    final long sinceNanos() {
        return sinceNanos;
    }
}
