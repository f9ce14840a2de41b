package dev.fermata.probes.internal.model;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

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

    /** The recorded findings, and a deadlock for each lasting cycle of waits that none of them names. */
    public List<FindingEntry> findingsWithDeadlocks() {
        Set<Long> named = new HashSet<>();
        for (FindingEntry finding : findings) {
            if (finding.kind().equals(WaitCycle.KIND) && finding.coroutineId() != null) {
                named.add(finding.coroutineId());
            }
        }
        List<FindingEntry> all = new ArrayList<>();
        for (WaitCycle cycle : WaitCycle.findAll(coroutines)) {
            if (cycle.hasLasted() && cycle.members().stream().noneMatch(member -> named.contains(member.id()))) {
                all.add(cycle.toFinding(cycle.members().get(0).stack(), List.of()));
            }
        }
        all.addAll(findings);
        return all;
    }
}
