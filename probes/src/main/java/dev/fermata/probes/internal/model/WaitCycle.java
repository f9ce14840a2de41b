package dev.fermata.probes.internal.model;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;

/** Coroutines of which each waits for the next, and the last for the first. */
public record WaitCycle(List<CoroutineEntry> members) {
    static final String KIND = "DEADLOCK";

    /** A dump is not taken in one instant, so a younger cycle may never have existed. */
    private static final long LASTING_MILLIS = 1000;

    private static final int MAX_NAMED = 50;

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
        for (CoroutineEntry entry : coroutines) {
            WaitEntry wait = entry.waitingOn();
            if (wait != null && wait.needsAll()) {
                nodes.put(entry.id(), new Node(entry, wait.coroutineIds()));
            }
        }
        List<WaitCycle> cycles = new ArrayList<>();
        for (Node start : nodes.values()) {
            if (start.depth < 0) {
                search(start, nodes, cycles);
            }
        }
        return cycles;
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

    boolean hasLasted() {
        return members.stream()
                .map(member -> requireNonNull(member.waitingOn()).forMillis())
                .allMatch(millis -> millis == null || millis >= LASTING_MILLIS);
    }

    public FindingEntry toFinding(List<String> stack, List<String> path) {
        StringJoiner message = new StringJoiner("; ");
        boolean allLocks = true;
        for (int i = 0; i < members.size(); i++) {
            WaitEntry wait = requireNonNull(members.get(i).waitingOn());
            String next = members.get((i + 1) % members.size()).label();
            allLocks &= wait.isHeld();
            if (i < MAX_NAMED) {
                String target = wait.isHeld()
                        ? wait.description() + ", held by " + next
                        : wait.kind().equals("CHILDREN") ? "its child " + next : next;
                message.add(members.get(i).label() + " waits for " + target);
            }
        }
        if (members.size() > MAX_NAMED) {
            message.add("and so on through " + (members.size() - MAX_NAMED) + " more");
        }
        CoroutineEntry first = members.get(0);
        String remedy = remedy(allLocks);

        return new FindingEntry(
                KIND, first.id(), first.name(), path, 1, message.toString(), null, remedy, Frames.fromUserLine(stack));
    }

    private String remedy(boolean allLocks) {
        if (members.stream()
                .anyMatch(member -> requireNonNull(member.waitingOn()).kind().equals("THREAD"))) {
            return "Do not suspend while you hold a JDK lock or a monitor. Release it first, or guard the state with a Mutex.";
        }
        if (allLocks) {
            return members.size() == 1
                    ? "A mutex is not reentrant: do not lock it again while you hold it."
                    : "Take these locks in the same order everywhere.";
        }
        boolean hasThread = members.stream().anyMatch(member -> member.kind().equals(CoroutineEntry.THREAD_KIND));
        return "Break the cycle: do not wait for a " + (hasThread ? "thread or task" : "coroutine")
                + " that itself needs the waiter, or its lock, to finish.";
    }
}
