package dev.fermata.probes.internal.diagnosis;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A fault that keeps its members from going on: a cycle of waits, carriers that are all pinned, or a lock whose holder has ended.
 *
 * @param members the first is the finding's subject
 */
public record Stall(List<CoroutineEntry> members, FindingEntry finding, boolean keepsAThread) {
    /** The kind of wait of the pool of carriers. Its stack is the lines at which their monitors were entered. */
    public static final String PINNED = "PINNED";

    /** Leaves out a cycle that is known to be young. */
    public static List<Stall> findAll(List<CoroutineEntry> entries) {
        return findAll(entries, WaitCycle.findAll(entries));
    }

    static List<Stall> findAll(List<CoroutineEntry> entries, List<WaitCycle> cycles) {
        List<Stall> stalls = new ArrayList<>();
        for (WaitCycle cycle : cycles) {
            if (cycle.hasLasted()) {
                stalls.add(new Stall(
                        cycle.members(),
                        cycle.toFinding(cycle.members().get(0).stack(), List.of()),
                        cycle.keepsAThread()));
            }
        }
        for (CoroutineEntry pool : entries) {
            WaitEntry wait = pool.waitingOn();
            if (wait != null && wait.kind().equals(PINNED)) {
                Set<Long> ids = Set.copyOf(wait.coroutineIds());
                List<CoroutineEntry> pinned = entries.stream()
                        .filter(entry -> ids.contains(entry.id()))
                        .toList();
                if (!pinned.isEmpty()) {
                    stalls.add(ofCarriers(pool, pinned));
                }
            }
        }
        addEndedHolders(entries, stalls);
        return stalls;
    }

    /** Each once, with its first waiter. */
    private static void addEndedHolders(List<CoroutineEntry> entries, List<Stall> stalls) {
        Map<Long, CoroutineEntry> ended = new HashMap<>();
        entries.stream().filter(CoroutineEntry::hasEnded).forEach(holder -> ended.put(holder.id(), holder));
        for (CoroutineEntry waiter : entries) {
            WaitEntry wait = waiter.waitingOn();
            if (wait != null && wait.kind().equals("LOCK") && wait.needsAll()) {
                wait.coroutineIds().stream()
                        .map(ended::remove)
                        .filter(Objects::nonNull)
                        .forEach(holder -> stalls.add(ofEndedHolder(holder, waiter)));
            }
        }
    }

    private static Stall ofEndedHolder(CoroutineEntry holder, CoroutineEntry waiter) {
        FindingEntry finding = new FindingEntry(
                WaitCycle.DEADLOCK,
                holder.id(),
                holder.nameOrKind(),
                List.of(),
                1,
                holder.label() + " has ended without releasing "
                        + requireNonNull(waiter.waitingOn()).description() + ", for which " + waiter.label() + " waits",
                null,
                "Release a lock in a finally block that begins right after lock(). No other thread can release it.",
                Frames.fromUserLine(waiter.stack()));
        return new Stall(List.of(holder, waiter), finding, true);
    }

    private static Stall ofCarriers(CoroutineEntry pool, List<CoroutineEntry> pinned) {
        CoroutineEntry first = pinned.get(0);
        boolean byMonitor = !pool.stack().isEmpty();
        String message = "Every carrier is pinned, so no other virtual thread can run: " + first.label() + " waits for "
                + (first.waitingOn() == null ? "something" : first.waitingOn().description())
                + " at " + Frames.userLine(first.stack())
                + (byMonitor ? ", inside a synchronized block or method" : "");
        FindingEntry finding = new FindingEntry(
                WaitCycle.STARVED_POOL,
                pool.id(),
                pool.name(),
                List.of(pool.label()),
                1,
                message,
                null,
                byMonitor
                        ? "Replace that synchronized with a ReentrantLock, or wait outside it. From JDK 24 a monitor pins nothing."
                        : "Do not wait inside a monitor, a static initialiser or a call from native code: each pins the carrier.",
                byMonitor ? pool.stack() : Frames.fromUserLine(first.stack()));
        return new Stall(Stream.concat(Stream.of(pool), pinned.stream()).toList(), finding, true);
    }

    /** Equal for two looks only if, as far as can be told, no member has moved in between. */
    public Set<List<?>> mark() {
        return members.stream()
                .<List<?>>map(member -> Arrays.asList(
                        member.id(),
                        member.turn(),
                        member.isPool()
                                ? null
                                : member.waitingOn() == null
                                        ? null
                                        : member.waitingOn().description()))
                .collect(Collectors.toSet());
    }
}
