package dev.fermata.probes.internal.model;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The coroutines of a dump as trees. One whose parent is missing is a root. */
public final class CoroutineForest {
    private final Map<Long, CoroutineEntry> byId = new HashMap<>();
    private final Map<Long, List<CoroutineEntry>> children = new HashMap<>();
    private final List<CoroutineEntry> roots = new ArrayList<>();

    public CoroutineForest(List<CoroutineEntry> coroutines) {
        coroutines.forEach(entry -> byId.put(entry.id(), entry));
        for (CoroutineEntry entry : coroutines) {
            CoroutineEntry parent = parentOf(entry);
            if (parent == null) {
                roots.add(entry);
            } else {
                children.computeIfAbsent(parent.id(), id -> new ArrayList<>()).add(entry);
            }
        }
    }

    public List<CoroutineEntry> roots() {
        return roots;
    }

    public List<CoroutineEntry> childrenOf(CoroutineEntry parent) {
        return children.getOrDefault(parent.id(), List.of());
    }

    public @Nullable CoroutineEntry parentOf(CoroutineEntry child) {
        return get(child.parentId());
    }

    public @Nullable CoroutineEntry get(@Nullable Long id) {
        return byId.get(id);
    }

    /** All that can be reached from a root, each parent before its children. */
    public List<CoroutineEntry> topDown() {
        List<CoroutineEntry> order = new ArrayList<>(roots);
        for (int i = 0; i < order.size(); i++) {
            order.addAll(childrenOf(order.get(i)));
        }
        return order;
    }
}
