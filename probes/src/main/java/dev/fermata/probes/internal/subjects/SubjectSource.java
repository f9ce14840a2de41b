package dev.fermata.probes.internal.subjects;

import dev.fermata.probes.internal.model.CoroutineEntry;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A set of job trees in one runtime: a test's, or the process's. */
public record SubjectSource(RuntimeAdapter port, Supplier<List<?>> roots) {
    public void walk(boolean onlyRestless, Consumer<Subject> visitor) {
        port.walk(roots.get(), onlyRestless, visitor);
    }

    public List<CoroutineEntry> entries() {
        List<CoroutineEntry> entries = new ArrayList<>();
        walk(false, job -> entries.add(job.toEntry(true)));
        return entries;
    }
}
