package dev.fermata.probes.internal.diagnosis;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.Plural;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The waits of a dump, followed backwards: who is kept waiting by whom. */
final class Waiters {
    /** Fewer than this behind a holder that runs are ordinary contention. */
    private static final int QUEUE_BEHIND_A_RUNNER = 5;

    private static final int MAX_ROOTS_COMPARED = 100;

    private final Map<Long, CoroutineEntry> byId = new LinkedHashMap<>();
    private final Map<Long, List<CoroutineEntry>> waiters = new LinkedHashMap<>();

    Waiters(List<CoroutineEntry> entries) {
        for (CoroutineEntry entry : entries) {
            byId.put(entry.id(), entry);
            WaitEntry wait = entry.waitingOn();
            if (wait != null) {
                wait.coroutineIds()
                        .forEach(id -> waiters.computeIfAbsent(id, first -> new ArrayList<>())
                                .add(entry));
            }
        }
    }

    @Nullable
    CoroutineEntry entry(@Nullable Long id) {
        return byId.get(id);
    }

    /** The ids of these, and of those who are part of the same cause: a pool's workers and a semaphore's holders. */
    static Set<Long> withFellowHolders(List<CoroutineEntry> causes) {
        Set<Long> ids = new LinkedHashSet<>();
        causes.forEach(cause -> ids.add(cause.id()));
        for (CoroutineEntry cause : causes) {
            WaitEntry wait = cause.waitingOn();
            if (wait != null && (cause.isPool() || (wait.anyOf() && wait.isHeld()))) {
                ids.addAll(wait.coroutineIds());
            }
        }
        return ids;
    }

    /** All who wait for these, directly or not. A thread counts as part of the coroutine that it runs. */
    List<CoroutineEntry> behind(List<CoroutineEntry> causes) {
        Set<Long> seen = withFellowHolders(causes);
        Deque<Long> pending = new ArrayDeque<>(seen);
        List<CoroutineEntry> behind = new ArrayList<>();
        while (!pending.isEmpty()) {
            for (CoroutineEntry waiter : waiters.getOrDefault(pending.remove(), List.of())) {
                if (seen.add(waiter.id())) {
                    pending.add(waiter.id());
                    if (!waiter.isPool()
                            && !requireNonNull(waiter.waitingOn()).kind().equals(WaitEntry.CARRYING)) {
                        behind.add(waiter);
                    }
                }
            }
        }
        return behind;
    }

    /** Such as {@code 40 threads and 1 coroutine}. */
    static String counted(List<CoroutineEntry> entries) {
        long threads = entries.stream().filter(CoroutineEntry::isThread).count();
        long coroutines = entries.size() - threads;
        return Stream.of(Plural.count(threads, "thread"), Plural.count(coroutines, "coroutine"))
                .filter(part -> !part.startsWith("0"))
                .collect(Collectors.joining(" and "));
    }

    /** Says where most are held up, where no fault is proved. One instant cannot tell whether that lasts, so it is no finding. */
    @Nullable
    String longestQueue() {
        IdentityHashMap<CoroutineEntry, List<CoroutineEntry>> queues = new IdentityHashMap<>();
        byId.values().stream()
                .filter(this::isHeadOfAQueue)
                .limit(MAX_ROOTS_COMPARED)
                .forEach(head -> queues.put(head, behind(List.of(head))));
        return queues.keySet().stream()
                .filter(head -> head.waitingOn() != null
                        || requireNonNull(queues.get(head)).size() >= QUEUE_BEHIND_A_RUNNER)
                .max(Comparator.<CoroutineEntry>comparingInt(
                                head -> requireNonNull(queues.get(head)).size())
                        .thenComparingLong(CoroutineEntry::id))
                .map(head -> sentenceOn(head, requireNonNull(queues.get(head))))
                .orElseGet(this::queueWithNoKnownHolder);
    }

    private boolean isHeadOfAQueue(CoroutineEntry entry) {
        WaitEntry wait = entry.waitingOn();
        return entry.isPool()
                || ((wait == null || !wait.isHeld() || wait.coroutineIds().isEmpty())
                        && heldBy(entry).isPresent());
    }

    private Optional<WaitEntry> heldBy(CoroutineEntry holder) {
        return waiters.getOrDefault(holder.id(), List.of()).stream()
                .map(waiter -> requireNonNull(waiter.waitingOn()))
                .filter(wait -> wait.isHeld() && !wait.anyOf() && !wait.kind().equals("SEMAPHORE"))
                .findFirst();
    }

    private String sentenceOn(CoroutineEntry head, List<CoroutineEntry> behind) {
        WaitEntry wait = head.waitingOn();
        if (head.isPool()) {
            CoroutineEntry worker = wait == null || wait.coroutineIds().isEmpty()
                    ? null
                    : byId.get(wait.coroutineIds().get(0));
            return "Held up: work is queued on " + head.label() + ", whose workers all wait"
                    + (worker == null ? "." : ". " + worker.label() + " " + doing(worker) + ".");
        }
        return "Held up: " + counted(behind) + " behind " + head.label() + ", which holds "
                + heldBy(head).orElseThrow().description() + " and " + doing(head) + ".";
    }

    private static String doing(CoroutineEntry entry) {
        String line = Frames.userLine(entry.stack());
        return (entry.waitingOn() == null
                        ? "runs"
                        : "waits for " + entry.waitingOn().description())
                + (line == null ? "" : " at " + line);
    }

    private @Nullable String queueWithNoKnownHolder() {
        Map<String, List<CoroutineEntry>> queues = new LinkedHashMap<>();
        for (CoroutineEntry entry : byId.values()) {
            WaitEntry wait = entry.waitingOn();
            if (wait != null
                    && wait.isHeld()
                    && wait.coroutineIds().isEmpty()
                    && (entry.isThread() || entry.isBlocked())
                    // A library may keep an idle thread at a semaphore.
                    && (!wait.kind().equals("SEMAPHORE")
                            || entry.stack().stream().anyMatch(Frames::isUsers))) {
                queues.computeIfAbsent(doing(entry), first -> new ArrayList<>()).add(entry);
            }
        }
        return queues.entrySet().stream()
                .max(Comparator.comparingInt(queue -> queue.getValue().size()))
                .map(queue -> "Held up: " + queue.getValue().get(0).label()
                        + (queue.getValue().size() > 1 ? ", as one of " + counted(queue.getValue()) + "," : "") + " "
                        + queue.getKey() + ". Who holds that is unknown.")
                .orElse(null);
    }
}
