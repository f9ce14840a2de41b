package dev.fermata.probes.internal.model;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One finding in a dump. The kind is text, so that a kind from a later release is kept.
 *
 * @param path the labels of the coroutine's ancestors, and then its own
 * @param stack from the frame that made the call downwards
 */
public record FindingEntry(
        String kind,
        @Nullable Long coroutineId,
        @Nullable String coroutineName,
        List<String> path,
        long count,
        String message,
        @Nullable Long valueMillis,
        @Nullable String remedy,
        List<String> stack) {
    private static final Set<String> FAILING = Set.of(
            "BLOCKING_CALL",
            "UNCAUGHT_FAILURE",
            "LOST_FAILURE",
            "LEAK",
            "DEADLOCK",
            "NEVER_RESUMED",
            "DATA_RACE",
            "STARVED_POOL");

    public static boolean isFailing(String kind) {
        return FAILING.contains(kind);
    }

    public boolean isFailing() {
        return isFailing(kind);
    }

    /** Whether it keeps its members from ever going on. */
    public boolean isStall() {
        return kind.equals("DEADLOCK") || kind.equals("STARVED_POOL");
    }

    /** The user's line. */
    public @Nullable String location() {
        return Frames.userLine(stack);
    }

    /** The same for occurrences that differ only in how long they took. */
    public String messageWithoutLength() {
        return message.replaceFirst(" for (at least )?(under )?[\\d.]+ (ms|s|min|h)$", "");
    }

    public FindingEntry withCount(long newCount) {
        return new FindingEntry(kind, coroutineId, coroutineName, path, newCount, message, valueMillis, remedy, stack);
    }
}
