package dev.fermata.probes.internal.view;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.CoroutineForest;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Numbers the subtrees of a forest, so that two have the same number if they are alike throughout. */
final class SubtreeNumbering {
    private record Shape(SiblingKey key, List<Integer> children) {}

    private final Map<Long, Integer> byId = new HashMap<>();

    SubtreeNumbering(CoroutineForest forest) {
        Map<Shape, Integer> numbers = new HashMap<>();
        List<CoroutineEntry> order = forest.topDown();
        for (int i = order.size() - 1; i >= 0; i--) {
            CoroutineEntry entry = order.get(i);
            List<Integer> children =
                    forest.childrenOf(entry).stream().map(this::of).sorted().toList();
            byId.put(
                    entry.id(),
                    numbers.computeIfAbsent(new Shape(SiblingKey.of(entry), children), shape -> numbers.size()));
        }
    }

    int of(CoroutineEntry entry) {
        return requireNonNull(byId.get(entry.id()));
    }
}
