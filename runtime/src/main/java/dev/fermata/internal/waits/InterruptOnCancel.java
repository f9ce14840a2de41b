package dev.fermata.internal.waits;

import dev.fermata.Computation;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.CancellationTarget;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.JobWorklist;
import dev.fermata.internal.util.Unchecked;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** Turns cancellation into an interrupt for the length of one block. */
public final class InterruptOnCancel extends CancellationTarget {
    private final Fiber fiber;
    private final Thread thread = Thread.currentThread();

    // Guarded by this, which is held across the interrupt, so that none can land after the block has ended.
    private boolean finished;
    private boolean interrupted;

    private InterruptOnCancel(Fiber fiber) {
        this.fiber = fiber;
    }

    public static <T extends @Nullable Object> T run(Computation<T, ?> body) {
        Fiber fiber = Fiber.require("runInterruptible");
        AbstractCoroutine scope = fiber.scope();
        InterruptOnCancel interruption = new InterruptOnCancel(fiber);
        if (!scope.addCancellationTarget(interruption)) {
            scope.checkCancellation();
        }
        T result;
        try {
            result = body.run();
        } catch (Throwable failure) {
            if (!(failure instanceof InterruptedException)) {
                throw Unchecked.rethrow(failure);
            }
            scope.checkCancellation();
            throw Unchecked.rethrow(new CancellationException("A blocking call was interrupted").initCause(failure));
        } finally {
            scope.removeCancellationTarget(interruption);
            interruption.finish();
        }
        scope.checkCancellation();
        return result;
    }

    @Override
    protected synchronized void ownerCancelled(CancellationException cause, JobWorklist worklist) {
        if (!finished) {
            interrupted = true;
            fiber.expectOwnInterrupt(true);
            thread.interrupt();
        }
    }

    private synchronized void finish() {
        finished = true;
        if (interrupted) {
            Thread.interrupted();
            fiber.expectOwnInterrupt(false);
        }
    }
}
