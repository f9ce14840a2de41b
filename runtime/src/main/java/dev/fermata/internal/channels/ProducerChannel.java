package dev.fermata.internal.channels;

import static java.util.Objects.requireNonNull;

import dev.fermata.Action;
import dev.fermata.CoroutineStart;
import dev.fermata.Effect;
import dev.fermata.channels.BufferOverflow;
import dev.fermata.channels.ProducerScope;
import dev.fermata.internal.DebugEvent;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.LaunchContext;
import dev.fermata.internal.jobs.LaunchedCoroutine;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.internal.waits.CancellableContinuation;
import dev.fermata.internal.waits.ExternalWait;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** A channel that lives as long as the coroutine that fills it. */
public final class ProducerChannel<T extends @Nullable Object> extends ChannelImpl<T> implements ProducerScope<T> {
    private final ProducingCoroutine coroutine;

    private ProducerChannel(LaunchContext launchContext, CoroutineStart start, int capacity, BufferOverflow overflow) {
        super(capacity, overflow);
        coroutine = new ProducingCoroutine(launchContext, start);
    }

    public static <T extends @Nullable Object> ProducerChannel<T> start(
            LaunchContext launchContext,
            CoroutineStart start,
            int capacity,
            BufferOverflow overflow,
            Effect<ProducerScope<T>, ?> body) {
        requireNonNull(body, "body");
        ProducerChannel<T> producer = new ProducerChannel<>(launchContext, start, capacity, overflow);
        producer.named(producer.coroutine.label());
        producer.coroutine.run(launchContext, start, () -> body.accept(producer));
        return producer;
    }

    @Override
    public void cancel(CancellationException cause) {
        // The coroutine first, so that what its send throws is its own cancellation.
        coroutine.cancel(cause);
        super.cancel(cause);
    }

    @Override
    public <X extends Throwable> void awaitClose(Action<X> cleanUp) throws X {
        Fiber fiber = Fiber.require("awaitClose");
        try {
            CancellableContinuation.<Boolean>await(
                    fiber,
                    new ExternalWait("CLOSE", "the closing of " + this),
                    closing -> invokeOnClose(cause -> closing.resume(true)));
        } finally {
            cleanUp.run();
        }
    }

    private final class ProducingCoroutine extends LaunchedCoroutine {
        ProducingCoroutine(LaunchContext launchContext, CoroutineStart start) {
            super(launchContext, start);
        }

        void run(LaunchContext launchContext, CoroutineStart start, Action<?> body) {
            begin(launchContext, start, Unchecked.computation(body));
        }

        /** The receiver gets the failure, unless the channel has been closed without it. */
        @Override
        protected void onUnclaimedFailure(Throwable failure) {
            if (world().tracksFailureOf(this) && !core.isClosed()) {
                core.onClosingSeen = () -> DebugEvent.FAILURE_READ.report(this, null);
                DebugEvent.UNCLAIMED_FAILURE.report(this, failure);
            }
            if (!core.close(failure, false)) {
                super.onUnclaimedFailure(failure);
            }
        }

        @Override
        protected boolean endsUnheardWhenCancelled() {
            return false;
        }

        @Override
        protected void onEnding(@Nullable Throwable failure) {
            super.onEnding(failure);
            core.close(failure, false);
        }

        @Override
        protected String kind() {
            return "producer";
        }
    }
}
