package dev.fermata.probes.internal.diagnosis;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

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
    /** Fewer than this are ordinary behind a holder that runs, inside a library, or at a future. */
    private static final int LONG_QUEUE = 5;

    private static final int MAX_ROOTS_COMPARED = 100;

    private static final Set<String> SUSPENDED_IN_QUEUE = Set.of("MUTEX", "SEMAPHORE", "SEND", "EMIT");

    /** Suspending for less is how coroutines ordinarily take turns. */
    private static final long LONG_SUSPENSION_MILLIS = 1000;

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
        CoroutineEntry longest = queues.keySet().stream()
                .filter(head -> head.waitingOn() != null
                        || head.hasEnded()
                        || requireNonNull(queues.get(head)).size() >= LONG_QUEUE)
                .max(Comparator.<CoroutineEntry>comparingInt(
                                head -> requireNonNull(queues.get(head)).size())
                        .thenComparingLong(CoroutineEntry::id))
                .orElse(null);
        List<CoroutineEntry> unexplained = longestWithNoKnownHolder();
        if (longest == null) {
            return unexplained.isEmpty() ? null : sentenceOn(unexplained);
        }
        List<CoroutineEntry> behind = requireNonNull(queues.get(longest));
        // A holder says more, but an empty pool is no mere guess either.
        return unexplained.size() > behind.size() && kindOfWait(unexplained).equals(WaitEntry.POOLED)
                ? sentenceOn(unexplained)
                : sentenceOn(longest, behind);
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
                        ? (entry.hasEnded() ? "has ended" : "runs")
                        : "waits for " + entry.waitingOn().description())
                + (line == null ? "" : " at " + line);
    }

    /** Those that wait for the same at the same line. Empty if no such group is worth a mention. */
    private List<CoroutineEntry> longestWithNoKnownHolder() {
        Map<String, List<CoroutineEntry>> queues = new LinkedHashMap<>();
        for (CoroutineEntry entry : byId.values()) {
            WaitEntry wait = entry.waitingOn();
            if (wait != null && wait.coroutineIds().isEmpty() && isInAQueue(entry, wait)) {
                queues.computeIfAbsent(doing(entry), first -> new ArrayList<>()).add(entry);
            }
        }
        return queues.values().stream()
                .filter(Waiters::isWorthAMention)
                // Those who keep their threads are the likelier cause.
                .max(Comparator.<List<CoroutineEntry>, Boolean>comparing(queue -> keepsAThread(queue.get(0)))
                        .thenComparingInt(List::size))
                .orElse(List.of());
    }

    private static boolean keepsAThread(CoroutineEntry entry) {
        return entry.isThread() || entry.isBlocked();
    }

    private static boolean isInAQueue(CoroutineEntry entry, WaitEntry wait) {
        return keepsAThread(entry)
                ? wait.isHeld()
                        || wait.kind().equals(WaitEntry.POOLED)
                        || wait.kind().equals("FUTURE")
                : SUSPENDED_IN_QUEUE.contains(wait.kind())
                        && requireNonNullElse(wait.forMillis(), 0L) >= LONG_SUSPENSION_MILLIS;
    }

    private static boolean isWorthAMention(List<CoroutineEntry> queue) {
        List<String> stack = queue.get(0).stack();
        boolean isUsers = stack.stream().anyMatch(Frames::isUsers);
        boolean isUsersOwnCall = Frames.firstOutsideJdkIs(stack, Frames::isUsers);
        if (!keepsAThread(queue.get(0))) {
            return isUsers && queue.size() >= LONG_QUEUE;
        }
        return switch (kindOfWait(queue)) {
            case WaitEntry.POOLED -> true;
            // An idle worker may wait at one for its signal.
            case "SEMAPHORE" -> isUsers && queue.size() > 1;
            case "FUTURE" -> isUsers && queue.size() >= LONG_QUEUE;
            default -> isUsersOwnCall || queue.size() >= (isUsers ? 2 : LONG_QUEUE);
        };
    }

    private static String kindOfWait(List<CoroutineEntry> queue) {
        return requireNonNull(queue.get(0).waitingOn()).kind();
    }

    private static String sentenceOn(List<CoroutineEntry> queue) {
        return "Held up: " + queue.get(0).label() + (queue.size() > 1 ? ", as one of " + counted(queue) + "," : "")
                + " " + doing(queue.get(0)) + ". "
                + switch (kindOfWait(queue)) {
                    case WaitEntry.POOLED ->
                        "The pool has none free: look for one that is not given back, or is held while a second is taken.";
                    case "FUTURE" -> "Who will complete that is unknown.";
                    case "SEND", "EMIT" -> "See whether its consumer has ended, or is itself stuck or slow.";
                    default -> "Who holds that is unknown.";
                };
    }
}
