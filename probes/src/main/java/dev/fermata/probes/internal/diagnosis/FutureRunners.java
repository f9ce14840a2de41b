package dev.fermata.probes.internal.diagnosis;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A CompletableFuture does not know who runs its task, and a thread dump does not say that of any future. But a stack shows in which method
 * a task was written. This links a waiter to the running tasks of its future's type that were written in the very method that waits.
 */
final class FutureRunners {
    /** javac's name for a lambda, and Kotlin's. */
    private static final Pattern LAMBDA = Pattern.compile("\\.(?:lambda\\$([^.$]++)|([^.$]++)\\$lambda)[$-]\\d++$");

    private record Origin(String future, String method) {}

    private FutureRunners() {}

    static List<CoroutineEntry> link(List<CoroutineEntry> entries) {
        if (entries.stream().noneMatch(FutureRunners::awaitsUnknown)) {
            return entries;
        }
        Map<Origin, List<Long>> runners = new HashMap<>();
        for (CoroutineEntry entry : entries) {
            Origin origin = entry.isThread() ? taskOn(entry.stack()) : null;
            if (origin != null) {
                runners.computeIfAbsent(origin, first -> new ArrayList<>()).add(entry.id());
            }
        }
        runners.replaceAll((origin, ids) -> List.copyOf(ids));
        return entries.stream()
                .map(entry -> awaitsUnknown(entry) ? linked(entry, runners) : entry)
                .toList();
    }

    private static boolean awaitsUnknown(CoroutineEntry entry) {
        WaitEntry wait = entry.waitingOn();
        return wait != null
                && wait.kind().equals("FUTURE")
                && wait.coroutineIds().isEmpty();
    }

    private static CoroutineEntry linked(CoroutineEntry waiter, Map<Origin, List<Long>> runners) {
        WaitEntry wait = requireNonNull(waiter.waitingOn());
        String line = Frames.userLine(waiter.stack());
        Origin origin = line == null
                ? null
                : new Origin(
                        wait.description().endsWith("FutureTask") ? "FutureTask" : "CompletableFuture",
                        enclosingMethod(line));
        List<Long> ids = origin == null ? null : runners.get(origin);
        // A task that waits for a future may be waiting for any of its siblings, or for none.
        return ids == null || origin.equals(taskOn(waiter.stack()))
                ? waiter
                : waiter.withPlace(waiter.parentId(), wait.withIds(ids, true));
    }

    private static @Nullable Origin taskOn(List<String> stack) {
        String lambda = null;
        for (String frame : stack) {
            String method = Frames.method(frame);
            if (lambda != null && method.startsWith("java.util.concurrent.CompletableFuture$Async")) {
                return new Origin("CompletableFuture", enclosingMethod(lambda));
            }
            if (lambda != null && method.equals("java.util.concurrent.FutureTask.run")) {
                return new Origin("FutureTask", enclosingMethod(lambda));
            }
            if (!Frames.isJdk(frame) && !frame.contains("$$Lambda")) {
                lambda = LAMBDA.matcher(method).find() ? frame : null;
            }
        }
        return null;
    }

    private static String enclosingMethod(String frame) {
        return LAMBDA.matcher(Frames.method(frame))
                .replaceFirst(lambda -> "." + requireNonNullElse(lambda.group(1), lambda.group(2)));
    }
}
