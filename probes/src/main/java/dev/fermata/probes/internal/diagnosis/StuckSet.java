package dev.fermata.probes.internal.diagnosis;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Those whose waits can never end, found by striking out everybody who may yet go on. It takes linear time. */
final class StuckSet {
    private static final class Node {
        final CoroutineEntry entry;
        final List<Node> waiters = new ArrayList<>(0);

        /** How many of those that it waits for must be struck out before it is. */
        int obstacles;

        Node(CoroutineEntry entry) {
            this.entry = entry;
        }
    }

    private StuckSet() {}

    static List<CoroutineEntry> among(List<CoroutineEntry> entries) {
        Map<Long, Node> nodes = new LinkedHashMap<>();
        for (CoroutineEntry entry : entries) {
            WaitEntry wait = entry.waitingOn();
            if (wait != null
                    && !wait.coroutineIds().isEmpty()
                    && (wait.needsAll() || (wait.anyOf() && !wait.timed()))) {
                nodes.put(entry.id(), new Node(entry));
            }
        }
        Deque<Node> free = new ArrayDeque<>();
        for (Node node : nodes.values()) {
            WaitEntry wait = requireNonNull(node.entry.waitingOn());
            List<Node> awaited = wait.coroutineIds().stream()
                    .map(nodes::get)
                    .filter(Objects::nonNull)
                    .toList();
            awaited.forEach(other -> other.waiters.add(node));
            node.obstacles = !wait.anyOf()
                    ? awaited.size()
                    : awaited.size() == wait.coroutineIds().size() ? 1 : 0;
            if (node.obstacles == 0) {
                free.add(node);
            }
        }
        while (!free.isEmpty()) {
            for (Node waiter : free.remove().waiters) {
                if (--waiter.obstacles == 0) {
                    free.add(waiter);
                }
            }
        }
        return nodes.values().stream()
                .filter(node -> node.obstacles > 0)
                .map(node -> node.entry)
                .toList();
    }
}
