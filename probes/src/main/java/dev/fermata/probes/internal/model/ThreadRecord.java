package dev.fermata.probes.internal.model;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a JVM or a thread dump says of one thread, before anything is concluded. {@link ThreadEntries} makes entries of these.
 *
 * @param state the name of a {@link Thread.State}, or {@code UNKNOWN}
 * @param heldLocks the identities of the monitors and locks that it holds, without one that it has let go in order to wait
 * @param turn any number that changes when the thread runs, such as its CPU time
 */
public record ThreadRecord(
        long id,
        @Nullable Long parentId,
        @Nullable String name,
        boolean virtual,
        String state,
        List<String> stack,
        @Nullable Wanted wanted,
        List<String> heldLocks,
        @Nullable Long turn) {
    /** The ways in which the JVM makes a thread wait for an object. */
    public enum Way {
        MONITOR,
        NOTIFICATION,
        PARK,
        CLASS_INITIALIZATION
    }

    /**
     * The object that a thread waits for.
     *
     * @param className for a class's initialisation, or the monitor of a class, that class
     * @param identity its address or hash in hexadecimal digits, as in {@code heldLocks}; empty if unknown
     * @param ownerId null unless the source names the owner
     */
    public record Wanted(
            Way way,
            String className,
            String identity,
            @Nullable Long ownerId) {}
}
