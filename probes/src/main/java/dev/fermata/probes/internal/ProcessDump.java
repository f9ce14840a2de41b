package dev.fermata.probes.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.format.DumpWriter;
import dev.fermata.probes.internal.live.RuntimePort;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.DumpHeader;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.WaitEntry;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;

/** Streams the jobs of one or more runtimes into a dump, holding one entry at a time. */
public final class ProcessDump {
    /** Where an agent leaves a {@code Supplier} of a dump that holds only its findings. */
    public static final String AGENT_FINDINGS = "agentFindings";

    /** Present on the notice board once an agent's hooks tell the runtime of blocking calls. */
    public static final String BLOCKING_HOOKS = "blockingHooks";

    /** Each runtime numbers its jobs from one, so those of a second class loader are moved up by this much. */
    private static final long ID_RANGE = 1_000_000_000_000L;

    private ProcessDump() {}

    public static void write(
            OutputStream out,
            List<RuntimePort> runtimes,
            List<String> notes,
            List<FindingEntry> findings,
            long droppedFindings)
            throws IOException {
        DumpWriter writer = new DumpWriter(out, DumpHeader.now(notes));
        try {
            for (int i = 0; i < runtimes.size(); i++) {
                long offset = i * ID_RANGE;
                RuntimePort port = runtimes.get(i);
                port.walk(port.roots(true), false, job -> {
                    try {
                        writer.add(offset == 0 ? job.toEntry(true) : shifted(job.toEntry(true), offset));
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                });
            }
        } catch (UncheckedIOException e) {
            throw requireNonNull(e.getCause());
        }
        writer.finish(findings, droppedFindings);
    }

    private static CoroutineEntry shifted(CoroutineEntry entry, long offset) {
        WaitEntry wait = entry.waitingOn();
        WaitEntry moved = wait == null
                ? null
                : new WaitEntry(
                        wait.kind(),
                        wait.description(),
                        wait.coroutineIds().stream().map(id -> id + offset).toList(),
                        wait.forMillis(),
                        wait.timed());
        return new CoroutineEntry(
                entry.id() + offset,
                entry.parentId() == null ? null : entry.parentId() + offset,
                entry.name(),
                entry.kind(),
                entry.state(),
                entry.dispatcher(),
                entry.ageMillis(),
                entry.scopes(),
                entry.turn(),
                moved,
                entry.stack(),
                entry.launchedAt());
    }
}
