package dev.fermata.probes.internal.model;

import java.util.ArrayList;
import java.util.List;

/** A whole dump. Ids are unique, and parents form no cycle. A parent may be missing, having ended during the dump. */
public record Dump(
        DumpMetadata header, List<CoroutineEntry> coroutines, List<FindingEntry> findings, long droppedFindings) {
    public Dump withNotes(List<String> more) {
        List<String> notes = new ArrayList<>(header.notes());
        notes.addAll(more);
        return new Dump(
                new DumpMetadata(header.capturedAt(), header.pid(), header.source(), List.copyOf(notes)),
                coroutines,
                findings,
                droppedFindings);
    }

    /** Whether it lists threads, as every dump of a whole JVM does. */
    public boolean hasThreads() {
        return coroutines.stream().anyMatch(CoroutineEntry::isThread);
    }
}
