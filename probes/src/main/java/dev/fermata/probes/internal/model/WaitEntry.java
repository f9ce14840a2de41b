package dev.fermata.probes.internal.model;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a coroutine waits for.
 *
 * @param coroutineIds who holds it, or who must end first
 * @param timed whether a timeout will end the wait
 */
public record WaitEntry(
        String kind,
        String description,
        List<Long> coroutineIds,
        @Nullable Long forMillis,
        boolean timed) {
    private static final Set<String> HELD = Set.of("MUTEX", "SEMAPHORE", "MONITOR", "LOCK", "THREAD");
    private static final Set<String> NEEDS_ALL =
            Set.of("MUTEX", "MONITOR", "LOCK", "JOIN", "AWAIT", "CHILDREN", "THREAD");

    /** Whether the ids are those of holders. */
    public boolean isHeld() {
        return HELD.contains(kind);
    }

    /** Whether the wait cannot end while any one of the ids is stuck. */
    boolean needsAll() {
        return !timed && NEEDS_ALL.contains(kind);
    }
}
