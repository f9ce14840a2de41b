package dev.fermata.internal.flow;

import dev.fermata.flow.FlowCollector;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import org.jspecify.annotations.Nullable;

/** Holds a user's emitting code to the two rules of flows: it keeps the collector's context, and lets its failures pass. */
final class SafeCollector<T extends @Nullable Object> implements FlowCollector<T> {
    private final FlowCollector<T> downstream;
    private final AbstractCoroutine collecting = Fiber.require("collect").scope();
    private @Nullable Throwable thrown;

    SafeCollector(FlowCollector<T> downstream) {
        this.downstream = downstream;
    }

    @Override
    public void emit(T value) {
        Fiber fiber = Fiber.current();
        if (fiber == null || fiber != collecting.fiber()) {
            throw new IllegalStateException(
                    "A flow that " + collecting.label()
                            + " collects was emitted to from another coroutine or thread. Use Flow.channelFlow or Flow.callbackFlow, whose send allows that.");
        }
        AbstractCoroutine emitting = fiber.scope();
        if (!emitting.hasSameElementsAs(collecting)) {
            throw new IllegalStateException(
                    "A flow is collected in " + collecting.context() + " but emits in " + emitting.context()
                            + ". Do not emit inside withContext: use flowOn to choose where the flow runs.");
        }
        if (thrown != null) {
            throw new IllegalStateException(
                    "A flow emitted again after emit had thrown, which would hide its collector's failure. Do not catch around emit: use the catching operator.",
                    thrown);
        }
        try {
            emitting.checkCancellation();
            downstream.emit(value);
        } catch (Throwable failure) {
            thrown = failure;
            throw failure;
        }
    }
}
