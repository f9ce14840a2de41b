package dev.fermata.internal;

import dev.fermata.Computation;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** Turns cancellation into an interrupt for the length of one block. */
public final class Interruption extends Dependent {
    private final Fiber fiber;
    private final Thread thread = Thread.currentThread();

    // Guarded by this, which is held across the interrupt, so that none can land after the block has ended.
    private boolean finished;
    private boolean interrupted;

    private Interruption(Fiber fiber) {
        this.fiber = fiber;
    }

    public static <T extends @Nullable Object> T run(Computation<T, ?> body) {
        Fiber fiber = Fiber.require("runInterruptible");
        Coroutine scope = fiber.scope();
        Interruption interruption = new Interruption(fiber);
        if (!scope.addDependent(interruption)) {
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
            scope.removeDependent(interruption);
            interruption.finish();
        }
        scope.checkCancellation();
        return result;
    }

    @Override
    synchronized void ownerCancelled(CancellationException cause, Cascade cascade) {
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
