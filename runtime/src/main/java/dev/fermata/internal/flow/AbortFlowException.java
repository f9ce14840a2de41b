package dev.fermata.internal.flow;

import dev.fermata.Transform;
import dev.fermata.flow.Flow;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.util.Unchecked;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** Stops an upstream whose values are no longer wanted. Only the operator that made it catches it. */
final class AbortFlowException extends CancellationException {
    private static final long serialVersionUID = 1;

    AbortFlowException() {
        super("The flow's collector needs no more values");
    }

    /** Collects until the test returns false. */
    static <T extends @Nullable Object> void collectWhile(Flow<T> flow, Transform<? super T, Boolean> wantsMore) {
        AbortFlowException abort = new AbortFlowException();
        abort.catching(() -> flow.collect(value -> {
            if (!Unchecked.apply(wantsMore, value)) {
                throw abort;
            }
        }));
    }

    void catching(Runnable collection) {
        try {
            collection.run();
        } catch (AbortFlowException thrown) {
            if (thrown != this) {
                throw thrown;
            }
            // The collector may have been cancelled too, which this must not hide.
            Fiber.require("collect").scope().ensureActive();
        }
    }

    /** It is thrown as a matter of course, and nobody reads its stack. */
    @Override
    public synchronized Throwable fillInStackTrace() {
        return this;
    }
}
