package dev.fermata.internal.engine;

import org.jspecify.annotations.Nullable;

/**
 * The runtime's one thread-local. A mounted strand keeps it in a field, which spares each coroutine a table of thread-locals.
 * Only the thread itself reads and writes its value.
 */
public final class CurrentFiber {
    private static final ThreadLocal<@Nullable Object> OF_OTHER_THREADS = new ThreadLocal<>();

    private CurrentFiber() {}

    public static @Nullable Object get() {
        MountedStrand strand = MountedStrand.current();
        return strand != null ? strand.fiber : OF_OTHER_THREADS.get();
    }

    public static void set(@Nullable Object fiber) {
        MountedStrand strand = MountedStrand.current();
        if (strand != null) {
            strand.fiber = fiber;
        } else {
            OF_OTHER_THREADS.set(fiber);
        }
    }
}
