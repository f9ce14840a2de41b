package dev.fermata.probes.internal.view;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.CoroutineForest;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The coroutines of one dump that have the same name and wait for the same thing at the same line, wherever they are in the tree. */
record CoroutineGroup(CoroutineGroup.Key key, List<CoroutineEntry> members) {
    record Key(
            String name,
            String state,
            @Nullable String waitsFor,
            @Nullable String line) {
        static Key of(CoroutineEntry entry) {
            WaitEntry wait = entry.waitingOn();
            String waitsFor = wait == null
                    ? null
                    : wait.kind() + (wait.blocking() ? " blocking " : " ") + SiblingKey.subjectOf(wait);
            return new Key(
                    SiblingKey.withoutNumber(entry.nameOrKind()),
                    entry.state(),
                    waitsFor,
                    Frames.userLine(entry.stack()));
        }
    }

    static Map<Key, CoroutineGroup> of(List<CoroutineEntry> coroutines) {
        Map<Key, CoroutineGroup> groups = new LinkedHashMap<>();
        for (CoroutineEntry entry : coroutines) {
            groups.computeIfAbsent(Key.of(entry), key -> new CoroutineGroup(key, new ArrayList<>()))
                    .members
                    .add(entry);
        }
        return groups;
    }

    static int sizeIn(Map<Key, CoroutineGroup> groups, Key key) {
        CoroutineGroup group = groups.get(key);
        return group == null ? 0 : group.members.size();
    }

    long longestWaitMillis() {
        return members.stream()
                .map(CoroutineEntry::waitingOn)
                .filter(Objects::nonNull)
                .mapToLong(wait -> requireNonNullElse(wait.forMillis(), -1L))
                .max()
                .orElse(-1);
    }

    /** Adds the name and the wait to the open line, and the source line below it. */
    void draw(CoroutineForest forest, String margin, TextOutput output) {
        CoroutineEntry first = members.get(0);
        WaitEntry wait = first.waitingOn();
        output.add(TextOutput.Style.BOLD, members.size() == 1 ? first.label() : key.name)
                .add("  " + key.state);
        if (wait != null) {
            output.add(", ").add(TextOutput.Style.YELLOW, TreeView.waitOf(members, forest));
        }
        output.endLine();
        if (key.line != null) {
            output.add(margin + "at ").add(TextOutput.Style.CYAN, key.line).endLine();
        }
    }
}
