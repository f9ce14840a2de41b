package dev.fermata.probes.internal.diagnosis;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.IntStream;

/** Coroutines, threads or pools of which each waits for the next, and the last for the first. */
public record WaitCycle(List<CoroutineEntry> members) {
    static final String DEADLOCK = "DEADLOCK";
    static final String STARVED_POOL = "STARVED_POOL";

    /** A dump is not taken in one instant, so a younger cycle may never have existed. */
    private static final long LASTING_MILLIS = 1000;

    private static final int MAX_NAMED = 50;

    static final String STARVED_REMEDY =
            "Do not let a worker wait for work that needs the same pool. Chain the steps, as with thenCompose or by suspending, or give the inner work a pool of its own.";

    private static final class Node {
        final CoroutineEntry entry;
        final Iterator<Long> edges;
        int depth = -1;
        boolean done;

        /** The greatest depth, on the path to here, of a node that is in a cycle already found. */
        int takenUpTo = -1;

        Node(CoroutineEntry entry, List<Long> edges) {
            this.entry = entry;
            this.edges = edges.iterator();
        }
    }

    /** Cycles that share no member, found in linear time. */
    public static List<WaitCycle> findAll(List<CoroutineEntry> coroutines) {
        Map<Long, Node> nodes = new LinkedHashMap<>();
        for (CoroutineEntry entry : StuckSet.among(coroutines)) {
            nodes.put(
                    entry.id(),
                    new Node(entry, requireNonNull(entry.waitingOn()).coroutineIds()));
        }
        List<WaitCycle> cycles = new ArrayList<>();
        for (Node start : nodes.values()) {
            if (start.depth < 0) {
                search(start, nodes, cycles);
            }
        }
        // Each holder of a semaphore may close a cycle of its own, and that is one fault.
        Set<List<Object>> shared = new HashSet<>();
        cycles.removeIf(cycle -> cycle.members.stream()
                .map(member -> requireNonNull(member.waitingOn()))
                .filter(WaitEntry::anyOf)
                .findFirst()
                .filter(wait -> !shared.add(List.of(wait.description(), wait.coroutineIds())))
                .isPresent());
        return cycles.stream().map(WaitCycle::fromItsBestMember).toList();
    }

    /** A report gives the line of the first member. A blocked one has the line that must change, and a pool has none. */
    private WaitCycle fromItsBestMember() {
        int first = IntStream.range(0, members.size())
                .filter(i -> members.get(i).isPool())
                .map(i -> i + 1)
                .findFirst()
                .orElseGet(() -> IntStream.range(0, members.size())
                        .filter(i -> members.get(i).isBlocked())
                        .findFirst()
                        .orElse(0));
        List<CoroutineEntry> rotated = new ArrayList<>(members);
        Collections.rotate(rotated, -first);
        return new WaitCycle(rotated);
    }

    /** As against suspended coroutines alone. */
    public boolean keepsAThread() {
        return members.stream().anyMatch(member -> !member.isJob() || member.isBlocked());
    }

    private static void search(Node start, Map<Long, Node> nodes, List<WaitCycle> cycles) {
        List<Node> path = new ArrayList<>(List.of(start));
        start.depth = 0;
        while (!path.isEmpty()) {
            Node node = path.get(path.size() - 1);
            if (!node.edges.hasNext()) {
                node.done = true;
                path.remove(path.size() - 1);
                continue;
            }
            Node next = nodes.get(node.edges.next());
            if (next == null || next.done) {
                continue;
            }
            if (next.depth < 0) {
                next.depth = path.size();
                next.takenUpTo = node.takenUpTo;
                path.add(next);
            } else if (next.depth > node.takenUpTo) {
                List<Node> cycle = path.subList(next.depth, path.size());
                cycle.forEach(member -> member.takenUpTo = member.depth);
                cycles.add(
                        new WaitCycle(cycle.stream().map(member -> member.entry).toList()));
            }
        }
    }

    public boolean hasLasted() {
        return members.stream()
                .map(member -> requireNonNull(member.waitingOn()).forMillis())
                .allMatch(millis -> millis == null || millis >= LASTING_MILLIS);
    }

    String findingKind() {
        return members.get(members.size() - 1).isPool() ? STARVED_POOL : DEADLOCK;
    }

    public FindingEntry toFinding(List<String> stack, List<String> path) {
        CoroutineEntry first = members.get(0);
        CoroutineEntry last = members.get(members.size() - 1);
        String message = last.isPool()
                ? "Every worker of " + last.label() + " waits for work that is queued behind it: " + chain()
                : chain();
        return new FindingEntry(
                findingKind(),
                first.id(),
                first.isThread() ? first.nameOrKind() : first.name(),
                path,
                1,
                message,
                null,
                remedy(),
                Frames.fromUserLine(stack));
    }

    private String chain() {
        StringJoiner message = new StringJoiner("; ");
        for (int i = 0; i < Math.min(members.size(), MAX_NAMED); i++) {
            if (!members.get(i).isPool()) {
                message.add(members.get(i).label() + " waits for "
                        + target(requireNonNull(members.get(i).waitingOn()), members.get((i + 1) % members.size())));
            }
        }
        if (members.size() > MAX_NAMED) {
            message.add("and so on through " + (members.size() - MAX_NAMED) + " more");
        }
        return message.toString();
    }

    private static String target(WaitEntry wait, CoroutineEntry next) {
        int others = wait.coroutineIds().size() - 1;
        String rest = wait.anyOf() && others > 0
                ? (wait.kind().equals("SEMAPHORE") ? " and " : " or one of ") + others
                        + " more that cannot go on either"
                : "";
        String way = wayToNext(wait);
        return switch (wait.kind()) {
            case "QUEUED", WaitEntry.DISPATCHER -> way;
            default ->
                (way.isEmpty() ? "" : way + " ")
                        + next.label()
                        + (wait.isHeld() || wait.kind().equals("FUTURE") ? rest : "");
        };
    }

    /** The words that lead from a member to the next, such as {@code waits for Mutex(cart), held by}. */
    public static String stepFrom(CoroutineEntry member) {
        WaitEntry wait = requireNonNull(member.waitingOn());
        return ("waits for " + (member.isPool() ? wait.description() : wayToNext(wait))).strip();
    }

    /** Empty if the wait is for the next member itself. */
    private static String wayToNext(WaitEntry wait) {
        if (wait.isHeld()) {
            return wait.description() + ", held by";
        }
        return switch (wait.kind()) {
            case WaitEntry.CHILDREN -> "its child";
            case "FUTURE" -> wait.description() + ", whose task is run by";
            case "QUEUED", WaitEntry.DISPATCHER -> wait.description();
            default -> "";
        };
    }

    private boolean has(String waitKind) {
        return members.stream()
                .anyMatch(member -> requireNonNull(member.waitingOn()).kind().equals(waitKind));
    }

    private String remedy() {
        if (members.stream().anyMatch(CoroutineEntry::isPool)) {
            return STARVED_REMEDY;
        }
        if (has("CLASS_INIT")) {
            return "Let no static initialiser wait for another thread, nor two of them use each other's class. Move that work into a method that is called later.";
        }
        if (has("SEMAPHORE")) {
            return "Do not wait for a permit while you hold one. Release the first before, or give the inner work a semaphore of its own.";
        }
        if (has("THREAD")) {
            return "Do not suspend while you hold a JDK lock or a monitor. Release it first, or guard the state with a Mutex.";
        }
        if (members.stream()
                .allMatch(member -> requireNonNull(member.waitingOn()).isHeld())) {
            return members.size() > 1
                    ? "Take these locks in the same order everywhere."
                    : has("MUTEX")
                            ? "A mutex is not reentrant: do not lock it again while you hold it."
                            : "A read lock cannot be upgraded, and only a reentrant lock can be taken twice. Release it first.";
        }
        boolean hasThread = members.stream().anyMatch(CoroutineEntry::isThread);
        return "Break the cycle: do not wait for a " + (hasThread ? "thread or task" : "coroutine")
                + " that itself needs the waiter, or its lock, to finish.";
    }
}
