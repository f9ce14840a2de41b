package dev.fermata.internal.stack;

import java.util.function.Consumer;

/**
 * Makes the stack overflow at the start of an operation, and never in the middle of one, where it would leave a job or a
 * queue half changed, or a class unusable for good. Each check returns only if so much stack is still free.
 */
public final class StackReserve {
    /** Enough to load a class or link a lambda, which 20 KiB is not. Each page more costs a miss in the cache. */
    private static final Consumer<Object> FOR_STEP = WideFrame.of(24 * 1024);

    /** More, so that the steps which end a scope, or release a lock, pass their own checks. */
    private static final Consumer<Object> FOR_SCOPE = WideFrame.of(32 * 1024);

    private StackReserve() {}

    /** Before a call that begins what it must also end: a coroutine, a scope, or the holding of a lock. */
    public static void checkForScope() {
        FOR_SCOPE.accept(FOR_SCOPE);
    }

    /** Before a call that only waits, or wakes or cancels others. */
    public static void checkForStep() {
        FOR_STEP.accept(FOR_STEP);
    }
}
