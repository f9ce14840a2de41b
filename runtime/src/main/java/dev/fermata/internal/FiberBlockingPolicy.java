package dev.fermata.internal;

import dev.fermata.Computation;
import dev.fermata.internal.blocking.BlockingCallTracker;
import dev.fermata.internal.util.Unchecked;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Says where a fiber may block, and reports the calls that it makes elsewhere. */
public final class FiberBlockingPolicy implements BlockingCallTracker.Policy<Fiber> {
    private static final FiberBlockingPolicy POLICY = new FiberBlockingPolicy();

    private FiberBlockingPolicy() {}

    public static void began(@Nullable Fiber fiber, @Nullable String sort) {
        if (fiber != null) {
            if (fiber.blockingCall == null) {
                fiber.blockingCall = new BlockingCallTracker<>(fiber, POLICY);
            }
            fiber.blockingCall.began(sort);
        }
    }

    public static void ended(@Nullable Fiber fiber) {
        if (fiber != null && fiber.blockingCall != null) {
            fiber.blockingCall.ended();
        }
    }

    static boolean mustNotBlock(Fiber fiber) {
        return fiber.blockingAllowances == 0 && !fiber.dispatcher().allowsBlocking();
    }

    /** Runs a block in which the calling coroutine may block. Outside a coroutine it just runs it. */
    public static <T extends @Nullable Object> T allow(Computation<T, ?> body) {
        Fiber fiber = Fiber.current();
        if (fiber == null) {
            return Unchecked.call(body);
        }
        fiber.blockingAllowances++;
        try {
            return Unchecked.call(body);
        } finally {
            fiber.blockingAllowances--;
        }
    }

    @Override
    public boolean counts(Fiber fiber, String sort) {
        return mustNotBlock(fiber);
    }

    @Override
    public void report(Fiber fiber, List<Object> call) {
        DebugEvent.BLOCKED.report(fiber.scope(), call);
    }

    @Override
    public boolean recordBeginning(Fiber fiber, String sort) {
        JobEvent.BLOCKED.record(fiber.scope(), sort);
        return fiber.scope().world().eventWriter != null;
    }

    @Override
    public void recordEnd(Fiber fiber, String sort, long nanos) {
        JobEvent.UNBLOCKED.record(fiber.scope(), List.of(sort, nanos));
    }

    @Override
    public long nanoTime(Fiber fiber) {
        return fiber.scope().world().blockingNanoTime();
    }
}
