package dev.fermata.probes.internal.format.threads;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.ThreadEntries;
import dev.fermata.probes.internal.model.ThreadRecord;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Gives the sections of one dump their ids, and follows their references to each other. */
final class ThreadTable {
    private final List<ThreadSection> threads;
    private final IdentityHashMap<ThreadSection, Long> ids = new IdentityHashMap<>();
    private final Set<Long> javaIds = new HashSet<>();
    private final Map<String, List<ThreadSection>> byName = new HashMap<>();
    private final Set<String> contendedMonitors = new HashSet<>();

    ThreadTable(List<ThreadSection> threads, UniqueIds unique) {
        this.threads = threads;
        for (ThreadSection thread : threads) {
            Long id = thread.javaId;
            if (id != null && unique.take(id)) {
                ids.put(thread, id);
                javaIds.add(id);
            }
            byName.computeIfAbsent(thread.name, any -> new ArrayList<>()).add(thread);
            if (thread.knownState().equals("BLOCKED")) {
                contendedMonitors.add(thread.awaitedIdentity());
            }
        }
        for (ThreadSection thread : threads) {
            Long nativeId = thread.heading == null ? null : thread.heading.nativeId();
            ids.computeIfAbsent(thread, any -> unique.makeUp(nativeId + " " + thread.name));
        }
    }

    List<CoroutineEntry> entries() {
        List<CoroutineEntry> entries = new ArrayList<>(
                ThreadEntries.of(threads.stream().map(this::recordOf).toList()));
        for (int i = 0; i < entries.size(); i++) {
            Long carried = threads.get(i).carried;
            if (carried != null) {
                WaitEntry wait = CarrierWaits.waitFor(carried, javaIds.contains(carried));
                entries.set(i, entries.get(i).withPlace(null, wait));
            }
        }
        return entries;
    }

    private ThreadRecord recordOf(ThreadSection thread) {
        // To hold the monitor of a future or a latch is not to be what those parked on it wait for.
        List<String> held = Stream.concat(
                        thread.heldMonitors().stream().filter(contendedMonitors::contains),
                        thread.synchronizers.stream())
                .toList();
        return new ThreadRecord(
                requireNonNull(ids.get(thread)),
                null,
                thread.plainName(),
                thread.isVirtual(),
                thread.knownState(),
                List.copyOf(thread.stack),
                thread.wanted(idOf(thread.owner)),
                held,
                thread.cpuMicros());
    }

    /** An excerpt may leave the owner out. IntelliJ gives the owner's id, but not that of any thread that it lists. */
    private @Nullable Long idOf(LockLine.@Nullable Owner owner) {
        if (owner == null) {
            return null;
        }
        List<ThreadSection> named = byName.getOrDefault(owner.name(), List.of());
        boolean byNameOnly = named.size() == 1 && (owner.id() == null || named.get(0).javaId == null);
        return byNameOnly ? ids.get(named.get(0)) : owner.id();
    }
}
