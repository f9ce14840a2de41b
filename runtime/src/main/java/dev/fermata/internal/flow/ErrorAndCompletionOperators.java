package dev.fermata.internal.flow;

import dev.fermata.Effect;
import dev.fermata.Transform;
import dev.fermata.flow.Combiner;
import dev.fermata.flow.Emitter;
import dev.fermata.flow.Flow;
import dev.fermata.flow.FlowCollector;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.internal.util.UnwindError;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Operators for a flow's start, its end and its failures. */
public final class ErrorAndCompletionOperators {
    private ErrorAndCompletionOperators() {}

    public static <T extends @Nullable Object> Flow<T> onStart(Flow<T> upstream, Effect<FlowCollector<T>, ?> action) {
        return UnsafeFlow.of(out -> {
            action.accept(new SafeCollector<>(out));
            out.emitAll(upstream);
        });
    }

    public static <T extends @Nullable Object> Flow<T> onCompletion(
            Flow<T> upstream, Emitter<@Nullable Throwable, T> action) {
        return UnsafeFlow.of(out -> {
            try {
                out.emitAll(upstream);
            } catch (Throwable failure) {
                afterFailure(action, failure);
                throw failure;
            }
            action.accept(new SafeCollector<>(out), Unchecked.<@Nullable Throwable>cast(null));
        });
    }

    /** Nothing may be emitted after a failure, nor a flow be collected for that, which might wait for ever. */
    private record ThrowingCollector<T extends @Nullable Object>(Throwable failure) implements FlowCollector<T> {
        @Override
        public void emit(T value) {
            throw Unchecked.rethrow(failure);
        }

        @Override
        public void emitAll(Flow<? extends T> flow) {
            throw Unchecked.rethrow(failure);
        }
    }

    public static <T extends @Nullable Object> Flow<T> onEmpty(Flow<T> upstream, Effect<FlowCollector<T>, ?> action) {
        return UnsafeFlow.of(out -> {
            AtomicBoolean empty = new AtomicBoolean(true);
            upstream.collect(value -> {
                empty.set(false);
                out.emit(value);
            });
            if (empty.get()) {
                action.accept(new SafeCollector<>(out));
            }
        });
    }

    private static <T extends @Nullable Object> void afterFailure(
            Emitter<@Nullable Throwable, T> action, Throwable failure) throws Throwable {
        try {
            action.accept(new ThrowingCollector<>(failure), failure);
        } catch (Throwable fromAction) {
            throw ErrorAndCompletionOperators.suppressing(fromAction, failure);
        }
    }

    public static <T extends @Nullable Object> Flow<T> catching(Flow<T> upstream, Emitter<Throwable, T> handler) {
        return UnsafeFlow.of(out -> {
            Throwable failure = upstreamFailure(upstream, out);
            if (failure != null) {
                handler.accept(out, failure);
            }
        });
    }

    public static <T extends @Nullable Object> Flow<T> retry(
            Flow<T> upstream, long retries, Transform<? super Throwable, Boolean> test) {
        ArgumentChecks.atLeast("The number of retries", retries, 1);
        return retryWhen(upstream, (failure, attempt) -> attempt < retries && test.apply(failure));
    }

    public static <T extends @Nullable Object> Flow<T> retryWhen(
            Flow<T> upstream, Combiner<? super Throwable, Long, Boolean> test) {
        return UnsafeFlow.of(out -> {
            long attempt = 0;
            for (Throwable failure = upstreamFailure(upstream, out);
                    failure != null;
                    failure = upstreamFailure(upstream, out)) {
                if (!test.apply(failure, attempt++)) {
                    throw failure;
                }
            }
        });
    }

    /** Collects, and returns the upstream's own failure. The collector's failure and its cancellation are thrown. */
    private static <T extends @Nullable Object> @Nullable Throwable upstreamFailure(
            Flow<T> upstream, FlowCollector<T> out) throws Throwable {
        AbstractCoroutine scope = Fiber.require("collect").scope();
        ValueSlot<Throwable> fromDownstream = new ValueSlot<>();
        try {
            upstream.collect(value -> {
                try {
                    out.emit(value);
                } catch (Throwable failure) {
                    throw fromDownstream.set(failure);
                }
            });
            return null;
        } catch (Throwable failure) {
            if (failure instanceof UnwindError || (scope.isCancelled() && failure == scope.cancellation())) {
                throw failure;
            }
            if (!fromDownstream.isSet()) {
                return failure;
            }
            Throwable downstream = fromDownstream.get();
            if (failure instanceof CancellationException) {
                throw suppressing(downstream, failure);
            }
            // An upstream that fails behind a buffer cancels the collector, which adds nothing to that failure.
            throw downstream instanceof CancellationException && downstream.getCause() == failure
                    ? failure
                    : suppressing(failure, downstream);
        }
    }

    private static Throwable suppressing(Throwable winner, Throwable loser) {
        if (winner != loser) {
            winner.addSuppressed(loser);
        }
        return winner;
    }
}
