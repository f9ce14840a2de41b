package dev.fermata.internal.scopes;

import static java.util.Objects.requireNonNull;

import dev.fermata.Computation;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineName;
import dev.fermata.DisposableHandle;
import dev.fermata.TimeoutCancellationException;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.CallerTraces;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.LaunchContext;
import dev.fermata.internal.TimerAction;
import dev.fermata.internal.util.Durations;
import dev.fermata.internal.util.Unchecked;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Scopes that a timer cancels. */
public final class Timeouts {
    private Timeouts() {}

    public static <T extends @Nullable Object> T withTimeout(Duration limit, Computation<T, ?> body) {
        Fiber fiber = Fiber.require("withTimeout");
        LaunchContext launchContext = fiber.scope().launchContext(CoroutineContext.EMPTY);
        return new TimeoutScope(fiber, launchContext, Durations.nanos(limit)).run(launchContext, body);
    }

    public static <T extends @Nullable Object> @Nullable T withTimeoutOrNull(Duration limit, Computation<T, ?> body) {
        Fiber fiber = Fiber.require("withTimeoutOrNull");
        LaunchContext launchContext = fiber.scope().launchContext(CoroutineContext.EMPTY);
        TimeoutScope scope = new TimeoutScope(fiber, launchContext, Durations.nanos(limit));
        try {
            return scope.run(launchContext, body);
        } catch (TimeoutCancellationException expired) {
            if (expired == scope.expiry) {
                return null;
            }
            throw expired;
        }
    }

    public static TimeoutCancellationException expired(long nanos, AbstractCoroutine scope) {
        return new TimeoutCancellationException("Timed out after " + Durations.format(Math.max(nanos, 0))
                + (scope.element(CoroutineName.KEY) == null ? "" : " in " + scope.label()));
    }

    private static final class TimeoutScope extends ScopeCoroutine implements TimerAction {
        private final long nanos;
        private @Nullable DisposableHandle timer;
        private volatile @Nullable TimeoutCancellationException expiry;
        private boolean traced;
        private boolean returnedAlone;
        private @Nullable Object returned;

        TimeoutScope(Fiber fiber, LaunchContext launchContext, long nanos) {
            super(fiber, launchContext, "withTimeout", false);
            this.nanos = nanos;
        }

        <T extends @Nullable Object> T run(LaunchContext launchContext, Computation<T, ?> body) {
            requireNonNull(body, "body");
            if (nanos <= 0) {
                throw expire();
            }
            int suspensions = fiber().suspensions();
            try {
                return NestedScopes.run(this, launchContext, () -> {
                    timer = timers().schedule(nanos, this);
                    T result = body.run();
                    returned = result;
                    returnedAlone = true;
                    return result;
                });
            } catch (TimeoutCancellationException expired) {
                if (expired != expiry) {
                    throw expired;
                }
                // A block that never suspended had no chance to notice, so its result stands, as in kotlinx.coroutines.
                if (returnedAlone && fiber().suspensions() == suspensions) {
                    return Unchecked.cast(returned);
                }
                onTimeoutThrown(expired);
                throw expired;
            }
        }

        /** It was made on the timer's thread, whose stack says nothing. The first throw has the call that was waiting. */
        @Override
        protected void onTimeoutThrown(TimeoutCancellationException timeout) {
            if (timeout == expiry && !traced) {
                traced = true;
                timeout.fillInStackTrace();
                CallerTraces.nameThrower(timeout, this);
            }
        }

        @Override
        protected boolean hasCallersStack(Throwable failure) {
            return failure == expiry || super.hasCallersStack(failure);
        }

        private TimeoutCancellationException expire() {
            TimeoutCancellationException made = expired(nanos, this);
            expiry = made;
            return made;
        }

        @Override
        public void ring() {
            cancel(expire());
        }

        @Override
        public AbstractCoroutine owner() {
            return this;
        }

        @Override
        public boolean isTimeout() {
            return true;
        }

        @Override
        protected void onEnding(@Nullable Throwable failure) {
            super.onEnding(failure);
            if (timer != null) {
                timer.dispose();
            }
        }

        @Override
        protected String kind() {
            return "withTimeout(" + Durations.format(nanos) + ")";
        }
    }
}
