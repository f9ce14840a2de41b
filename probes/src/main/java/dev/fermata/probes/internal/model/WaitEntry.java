package dev.fermata.probes.internal.model;

import dev.fermata.internal.events.EventSink;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a coroutine or a thread waits for.
 *
 * @param coroutineIds who holds it, or who must end first
 * @param timed whether a timeout will end the wait
 * @param anyOf whether any one of the ids can end the wait, and nobody else can
 * @param blocking whether a coroutine keeps its thread in this wait
 */
public record WaitEntry(
        String kind,
        String description,
        List<Long> coroutineIds,
        @Nullable Long forMillis,
        boolean timed,
        boolean anyOf,
        boolean blocking) {
    /** The kind of wait of a thread that has nothing to do. */
    public static final String IDLE = "IDLE";

    /** The kind of wait of a thread whose stack a coroutine has now. */
    public static final String CARRYING = "CARRYING";

    /** The kind of wait of a job whose body has ended. */
    public static final String CHILDREN = "CHILDREN";

    /** The kind of wait of a coroutine or a virtual thread that is ready to run. */
    public static final String DISPATCHER = EventSink.QUEUED;

    /** The kind of wait for something that a library's pool lends, such as a connection. */
    public static final String POOLED = "POOLED";

    /** The kind of wait at a {@code synchronized} block or method. */
    public static final String MONITOR = "MONITOR";

    private static final Set<String> HELD = Set.of("MUTEX", "SEMAPHORE", MONITOR, "LOCK", "THREAD", "CLASS_INIT");
    private static final Set<String> NEEDS_ALL = Set.of(
            "MUTEX",
            MONITOR,
            "LOCK",
            "JOIN",
            "AWAIT",
            CHILDREN,
            "THREAD",
            "CLASS_INIT",
            "QUEUED",
            DISPATCHER,
            CARRYING);

    public WaitEntry(
            String kind, String description, List<Long> coroutineIds, @Nullable Long forMillis, boolean timed) {
        this(kind, description, coroutineIds, forMillis, timed, false, false);
    }

    public static WaitEntry forAnyOf(String kind, String description, List<Long> ids) {
        return new WaitEntry(kind, description, ids, null, false, true, false);
    }

    public WaitEntry asBlocking() {
        return new WaitEntry(kind, description, coroutineIds, forMillis, timed, anyOf, true);
    }

    public WaitEntry withIds(List<Long> ids, boolean anyOfThem) {
        return new WaitEntry(kind, description, ids, forMillis, timed, anyOfThem, blocking);
    }

    /** Whether it says only that the thread is parked. */
    boolean isVague() {
        return kind.equals("PARK");
    }

    /** Whether the ids are those of holders. */
    public boolean isHeld() {
        return isHeld(kind);
    }

    public static boolean isHeld(String kind) {
        return HELD.contains(kind);
    }

    /** Whether the wait cannot end while any one of the ids is stuck. */
    public boolean needsAll() {
        return !timed && !anyOf && NEEDS_ALL.contains(kind);
    }
}
