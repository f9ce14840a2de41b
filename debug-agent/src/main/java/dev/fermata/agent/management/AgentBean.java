package dev.fermata.agent.management;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.format.AtomicFile;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.subjects.RuntimeAdapter;
import dev.fermata.probes.internal.view.DumpView;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The agent's counts and dumps. */
public final class AgentBean implements FermataMXBean {
    private final Supplier<List<RuntimeAdapter>> runtimes;
    private final FindingLog log;
    private final AtomicFile.Content dump;

    public AgentBean(Supplier<List<RuntimeAdapter>> runtimes, FindingLog log, AtomicFile.Content dump) {
        this.runtimes = runtimes;
        this.log = log;
        this.dump = dump;
    }

    @Override
    public long getCoroutineCount() {
        LongAdder count = new LongAdder();
        for (RuntimeAdapter runtime : runtimes.get()) {
            runtime.walk(runtime.roots(true), false, job -> count.add(job.turn() >= 0 ? 1 : 0));
        }
        return count.sum();
    }

    @Override
    public long getFindingCount() {
        return log.entries().size() + log.dropped();
    }

    @Override
    public long getFailingFindingCount() {
        return log.entries().stream().filter(FindingEntry::isFailing).count();
    }

    @Override
    public long getStallCount() {
        return log.entries().stream().filter(FindingEntry::isStall).count();
    }

    @Override
    public Map<String, Long> getOccurrences() {
        Map<String, Long> occurrences = new TreeMap<>();
        // With every kind there from the start, an alert can be set on one that has not happened yet.
        Stream.of(FindingKind.values()).forEach(kind -> occurrences.put(kind.name(), 0L));
        log.entries().forEach(finding -> occurrences.merge(finding.kind(), finding.count(), Long::sum));
        return occurrences;
    }

    @Override
    public String dump() {
        ByteArrayOutputStream json = new ByteArrayOutputStream();
        try {
            dump.writeTo(json);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return json.toString(UTF_8);
    }

    @Override
    public String report() {
        return DumpView.textOf(dump);
    }
}
