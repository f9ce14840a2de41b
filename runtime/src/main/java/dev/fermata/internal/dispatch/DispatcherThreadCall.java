package dev.fermata.internal.dispatch;

import static java.util.Objects.requireNonNull;

import dev.fermata.Computation;
import dev.fermata.internal.DispatcherThreadState;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.World;
import dev.fermata.internal.util.Unchecked;
import java.lang.ref.Reference;
import org.jspecify.annotations.Nullable;

/** The body of an {@code onDispatcherThread}, on its way down the chain of lenders to the real thread. */
public final class DispatcherThreadCall<T extends @Nullable Object> implements Runnable {
    private final Computation<T, ?> body;
    private final World world;
    private @Nullable Object result;
    private @Nullable Throwable failure;

    private DispatcherThreadCall(Computation<T, ?> body, World world) {
        this.body = requireNonNull(body, "body");
        this.world = world;
    }

    public static <T extends @Nullable Object> T onDispatcherThread(Computation<T, ?> body) {
        Fiber fiber = Fiber.require("onDispatcherThread");
        DispatcherThreadCall<T> call =
                new DispatcherThreadCall<>(body, fiber.scope().world());
        fiber.setExecuting(false);
        call.passToLenderOf(fiber);
        fiber.setExecuting(true);
        if (call.failure != null) {
            throw Unchecked.rethrow(call.failure);
        }
        return Unchecked.cast(call.result);
    }

    private void passToLenderOf(Fiber fiber) {
        if (!fiber.runOnLender(this)) {
            failure = fiber.whyPinned();
        }
    }

    @Override
    public void run() {
        Fiber host = Fiber.ofThread();
        if (host != null) {
            // The lender is itself a coroutine, which has run ours undispatched or is driving a loop.
            passToLenderOf(host);
            return;
        }
        // A modal dialog runs other coroutines from inside the body, and they must not queue behind this one.
        DispatcherThreadState threadState = DispatcherThreadState.forCall(world);
        DispatcherThreadState previous = threadState.install();
        try {
            result = body.run();
        } catch (Throwable thrown) {
            failure = thrown;
        } finally {
            previous.install();
            Reference.reachabilityFence(threadState);
        }
    }
}
