package dev.fermata.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.Computation;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The call that blocks a fiber, as the agent's hooks tell it. Only that fiber writes here; a sampler may read. */
public final class BlockingCall {
    /** How many hooked methods are on the stack, since they call one another. */
    private int depth;

    /** The depth of the outermost one that blocks, which alone counts. Zero if there is none. */
    private int outermost;

    private volatile @Nullable String sort;
    private volatile long sinceNanos;

    private static BlockingCall of(Fiber fiber) {
        if (fiber.blockingCall == null) {
            fiber.blockingCall = new BlockingCall();
        }
        return fiber.blockingCall;
    }

    /** A null sort marks a hooked method that does not block this time. */
    static void began(@Nullable Fiber fiber, @Nullable String sort) {
        if (fiber == null) {
            return;
        }
        BlockingCall call = of(fiber);
        call.depth++;
        if (call.outermost == 0 && sort != null) {
            call.outermost = call.depth;
            if (counts(fiber)) {
                call.sinceNanos = System.nanoTime();
                call.sort = sort;
            }
        }
    }

    /** Whether it matters that the fiber blocks, where it is now. */
    static boolean counts(Fiber fiber) {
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

    static void ended(@Nullable Fiber fiber) {
        BlockingCall call = fiber == null ? null : fiber.blockingCall;
        if (call == null || call.depth == 0) {
            // The hook was installed while the call was under way.
            return;
        }
        String sort = call.sort;
        try {
            if (call.depth == call.outermost && sort != null) {
                call.sort = null;
                // The depth is still raised, so whatever the observer itself blocks on does not count.
                Event.BLOCKED.report(requireNonNull(fiber).scope(), List.of(sort, System.nanoTime() - call.sinceNanos));
            }
        } finally {
            if (call.depth-- == call.outermost) {
                call.outermost = 0;
            }
        }
    }

    /** The sort and the nanoseconds so far of the call under way, if one counts. */
    @Nullable
    List<Object> underWay() {
        String now = sort;
        return now == null ? null : List.of(now, System.nanoTime() - sinceNanos);
    }
}
