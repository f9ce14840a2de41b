package dev.fermata.probes.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.format.DumpWriter;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.subjects.RuntimeAdapter;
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

    private ProcessDump() {}

    public static void write(
            OutputStream out,
            List<RuntimeAdapter> runtimes,
            List<String> notes,
            List<FindingEntry> findings,
            long droppedFindings)
            throws IOException {
        DumpWriter writer = new DumpWriter(out, DumpMetadata.now(notes));
        try {
            for (RuntimeAdapter port : runtimes) {
                port.walk(port.roots(true), false, job -> {
                    try {
                        writer.add(job.toEntry(true));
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
}
