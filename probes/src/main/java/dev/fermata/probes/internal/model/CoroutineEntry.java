package dev.fermata.probes.internal.model;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One job in a dump.
 *
 * @param scopes the blocks such as {@code withContext} that the coroutine is inside, outermost first
 * @param turn how often it has suspended, by which two dumps tell whether it has moved
 */
public record CoroutineEntry(
        long id,
        @Nullable Long parentId,
        @Nullable String name,
        String kind,
        String state,
        @Nullable String dispatcher,
        @Nullable Long ageMillis,
        List<String> scopes,
        @Nullable Long turn,
        @Nullable WaitEntry waitingOn,
        List<String> stack,
        List<String> launchedAt) {
    /** Each runtime numbers its jobs from one, so those of each later one in a dump are moved up by this much more. */
    public static final long ID_RANGE = 1_000_000_000_000L;

    public static final String DEFAULT_KIND = "coroutine";
    public static final String THREAD_KIND = "thread";
    public static final String VIRTUAL_THREAD_KIND = "virtual thread";

    /** The workers of a pool or a dispatcher, taken together. One is listed only while all of them wait and work is queued. */
    public static final String POOL_KIND = "pool";

    public boolean isThread() {
        return kind.equals(THREAD_KIND) || kind.equals(VIRTUAL_THREAD_KIND);
    }

    public boolean isPool() {
        return kind.equals(POOL_KIND);
    }

    public boolean isJob() {
        return !isThread() && !isPool();
    }

    public String nameOrKind() {
        return name == null || name.isEmpty() ? kind : name;
    }

    /** Such as {@code checkout#12}. */
    public String label() {
        return isPool() ? nameOrKind() : nameOrKind() + "#" + number();
    }

    /** Beside coroutines, a thread's id is the negative of the one that the JVM has given it. */
    public long number() {
        return isThread() ? Math.abs(id) : id;
    }

    /** Whether it is a coroutine that keeps its thread while it waits. */
    public boolean isBlocked() {
        return isJob() && waitingOn != null && waitingOn.blocking();
    }

    public CoroutineEntry withTurn(long newTurn) {
        return new CoroutineEntry(
                id, parentId, name, kind, state, dispatcher, ageMillis, scopes, newTurn, waitingOn, stack, launchedAt);
    }

    public CoroutineEntry withPlace(@Nullable Long newParentId, @Nullable WaitEntry newWait) {
        return new CoroutineEntry(
                id, newParentId, name, kind, state, dispatcher, ageMillis, scopes, turn, newWait, stack, launchedAt);
    }

    /** Such a thread is listed only because it still holds a lock. */
    public boolean hasEnded() {
        return isThread() && state.equals("TERMINATED");
    }
}
