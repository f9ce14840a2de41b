package dev.fermata.probes.internal.format;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.CoroutineForest;
import dev.fermata.probes.internal.model.Dump;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Refuses a dump whose parents form a cycle. */
final class ParentCheck {
    private ParentCheck() {}

    static Dump checked(Dump dump) throws DumpException {
        CoroutineForest forest = new CoroutineForest(dump.coroutines());
        List<CoroutineEntry> reachable = forest.topDown();
        if (reachable.size() == dump.coroutines().size()) {
            return dump;
        }
        Set<Long> seen = new HashSet<>();
        reachable.forEach(entry -> seen.add(entry.id()));
        CoroutineEntry entry = dump.coroutines().stream()
                .filter(each -> !seen.contains(each.id()))
                .findFirst()
                .orElseThrow();
        while (seen.add(entry.id())) {
            entry = requireNonNull(forest.parentOf(entry));
        }
        throw new DumpException("its parents form a cycle: id " + entry.id()
                + " is its own ancestor, through its parent " + entry.parentId());
    }
}
