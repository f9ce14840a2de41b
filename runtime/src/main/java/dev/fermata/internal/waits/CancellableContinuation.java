package dev.fermata.internal.waits;

import static java.util.Objects.requireNonNull;

import dev.fermata.Continuation;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.DebugEvent;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.Suspension;
import dev.fermata.internal.UsageErrors;
import dev.fermata.internal.WaitDescription;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The continuation of {@code suspendCancellable}. Its waiter does not refer back to it, so its loss can be noticed. */
public final class CancellableContinuation<T extends @Nullable Object> implements Continuation<T> {
    private static final WaitDescription CALLBACK = new ExternalWait("CALLBACK", "a callback");

    private final Pending<T> pending;
    private final AtomicBoolean resumed = new AtomicBoolean();

    private CancellableContinuation(Pending<T> pending) {
        this.pending = pending;
    }

    public static <T extends @Nullable Object> T await(Consumer<Continuation<T>> register) {
        return await(Fiber.require("suspendCancellable"), CALLBACK, register);
    }

    public static <T extends @Nullable Object> T await(
            Fiber fiber, WaitDescription subject, Consumer<Continuation<T>> register) {
        requireNonNull(register, "register");
        Pending<T> pending = new Pending<>(fiber, subject);
        pending.cancelIfOwnerIs();
        handOut(pending, register);
        return pending.await();
    }

    /** A frame of its own, so that the suspended stack holds no reference to the continuation. */
    private static <T extends @Nullable Object> void handOut(Pending<T> pending, Consumer<Continuation<T>> register) {
        CancellableContinuation<T> continuation = new CancellableContinuation<>(pending);
        Fiber fiber = pending.fiber();
        fiber.setRegistering(true);
        try {
            register.accept(continuation);
        } catch (Throwable failure) {
            fiber.setRegistering(false);
            pending.withdraw();
            throw failure;
        }
        fiber.setRegistering(false);
        if (pending.isOpen() && pending.subject() == CALLBACK) {
            DebugEvent.CONTINUATION_HANDED_OUT.report(
                    pending.scope, List.of(continuation, (long) fiber.suspensions() + 1));
        }
    }

    @Override
    public void resume(T value) {
        resume(value, dropped -> {});
    }

    @Override
    public void resume(T value, Consumer<? super T> release) {
        requireNonNull(release, "release");
        markResumed();
        pending.release = release;
        if (!pending.tryResume(value)) {
            pending.onDropped(value);
        }
    }

    @Override
    public void resumeWithException(Throwable failure) {
        requireNonNull(failure, "failure");
        markResumed();
        pending.tryFail(failure);
    }

    /** It does not check the stack. Its caller is a library's callback, which would swallow the error and never call again. */
    private void markResumed() {
        if (!resumed.compareAndSet(false, true)) {
            throw UsageErrors.resumedTwice();
        }
    }

    @Override
    public void invokeOnCancellation(Consumer<? super Throwable> handler) {
        pending.setHandler(requireNonNull(handler, "handler"));
    }

    @Override
    public boolean isActive() {
        return pending.isOpen();
    }

    private static final class Pending<T extends @Nullable Object> extends Suspension<T> {
        final AbstractCoroutine scope;

        @Nullable
        Consumer<? super T> release;

        // Guarded by this. Whichever of the two is set second calls the handler.
        private @Nullable Consumer<? super Throwable> handler;
        private @Nullable Throwable cancellation;

        Pending(Fiber fiber, WaitDescription subject) {
            super(fiber, subject);
            scope = fiber.scope();
        }

        void setHandler(Consumer<? super Throwable> newHandler) {
            Throwable cause;
            synchronized (this) {
                if (handler != null) {
                    throw new IllegalStateException(
                            "This continuation has a cancellation handler already. Put both actions into one.");
                }
                handler = newHandler;
                cause = cancellation;
            }
            if (cause != null) {
                scope.runHandler(() -> newHandler.accept(cause));
            }
        }

        @Override
        protected void onCancelled(Throwable cause) {
            Consumer<? super Throwable> toCall;
            synchronized (this) {
                cancellation = cause;
                toCall = handler;
            }
            if (toCall != null) {
                scope.runHandler(() -> toCall.accept(cause));
            }
        }

        @Override
        protected void onDropped(T result) {
            if (isClaimed()) {
                onCancelled(scope.cancellation());
            }
            scope.runHandler(() -> requireNonNull(release).accept(result));
        }
    }
}
