package dev.fermata.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.Computation;
import java.lang.ref.Reference;
import org.jspecify.annotations.Nullable;

/** The body of an {@code onDispatcherThread}, on its way down the chain of lenders to the real thread. */
public final class Errand<T extends @Nullable Object> implements Runnable {
    private final Computation<T, ?> body;
    private final World world;
    private @Nullable Object result;
    private @Nullable Throwable failure;

    private Errand(Computation<T, ?> body, World world) {
        this.body = requireNonNull(body, "body");
        this.world = world;
    }

    public static <T extends @Nullable Object> T onDispatcherThread(Computation<T, ?> body) {
        Fiber fiber = Fiber.require("onDispatcherThread");
        Errand<T> errand = new Errand<>(body, fiber.scope().world());
        fiber.executing = false;
        errand.passToLenderOf(fiber);
        fiber.executing = true;
        if (errand.failure != null) {
            throw Unchecked.rethrow(errand.failure);
        }
        return Unchecked.cast(errand.result);
    }

    private void passToLenderOf(Fiber fiber) {
        if (!fiber.runOnLender(this)) {
            failure = Misuse.pinned();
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
        Lane lane = new Lane(Thread.currentThread());
        lane.world = world;
        lane.onErrand = true;
        Lane previous = lane.install();
        try {
            result = body.run();
        } catch (Throwable thrown) {
            failure = thrown;
        } finally {
            previous.install();
            Reference.reachabilityFence(lane);
        }
    }
}
