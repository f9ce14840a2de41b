package dev.fermata.agent;

import dev.fermata.agent.eventloops.EventLoopWatch;
import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.code.ClassFileFacts;
import dev.fermata.agent.mailbox.CommandMailbox;
import dev.fermata.agent.management.AgentBean;
import dev.fermata.agent.management.BeanRegistration;
import dev.fermata.probes.internal.ProcessDump;
import dev.fermata.probes.internal.findings.FindingDetector;
import dev.fermata.probes.internal.findings.StallWatch;
import dev.fermata.probes.internal.findings.log.ErrorStreamReporter;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.log.FlightRecorderReporter;
import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.format.AtomicFile;
import dev.fermata.probes.internal.format.DumpWriter;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.output.ReportQueue;
import dev.fermata.probes.internal.output.ToolWarnings;
import dev.fermata.probes.internal.subjects.EventLoopAdapter;
import dev.fermata.probes.internal.subjects.FermataPortAdapter;
import dev.fermata.probes.internal.subjects.RuntimeAdapter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.instrument.Instrumentation;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The findings of a whole process, and the ways out for them: the log, dumps, timelines and the MXBean. */
final class ProcessWatch {
    /** So long the sampler needs to see the calls that had begun before the agent came. */
    private static final long FIRST_SAMPLES_NANOS = TimeUnit.MILLISECONDS.toNanos(400);

    private final Instrumentation instrumentation;
    private final WatchedRuntimes runtimes;
    private final List<String> notes;
    private final FindingLog log = FindingLog.forAgent();
    private final Set<Path> exitDumps = new CopyOnWriteArraySet<>();
    private final Map<Path, CommandMailbox.OpenRecording> exitTimelines = new ConcurrentHashMap<>();
    private final CommandMailbox mailbox =
            new CommandMailbox(this::answerCommand, events -> recordings().start(events, false));
    private final StallWatch stalls;
    private volatile long startNanos;

    /** Guarded by this. It is made when first needed, which spares most JVMs its classes. */
    private @Nullable ProcessRecordings recordings;

    ProcessWatch(Instrumentation instrumentation, WatchedRuntimes runtimes, List<String> notes) {
        this.instrumentation = instrumentation;
        this.runtimes = runtimes;
        this.notes = notes;
        this.stalls = new StallWatch(runtimes::ports, new ClassFileFacts(instrumentation), log);
    }

    /** Call it once. */
    void start(BridgeInstaller bridge, Settings settings, boolean toErrorStream, @Nullable EventLoopWatch eventLoops) {
        if (toErrorStream) {
            log.addListener(new ErrorStreamReporter(line -> System.err.println(line), System::nanoTime));
        }
        log.addListener(new FlightRecorderReporter());
        ReportQueue.PROCESS.atExit(() -> {
            if (!exitDumps.isEmpty() || !exitTimelines.isEmpty()) {
                reviewForTheLastTime();
            }
            exitDumps.forEach(file -> writeAtExit("dump", file, this::writeDump));
            exitTimelines.forEach((file, recording) -> writeAtExit("timeline", file, recording::stopAndWrite));
            mailbox.endRecordings();
        });
        // A hook of the program's may yet await a failure.
        ReportQueue.PROCESS.afterShutdownHooks(this::reviewForTheLastTime);
        runtimes.watchWith(port -> watch(port, settings));
        if (ModuleLayer.boot().findModule("java.management").isPresent()) {
            stalls.start();
            BeanRegistration.install(
                    instrumentation, bridge, () -> new AgentBean(runtimes::ports, log, this::writeDump));
        }
        if (eventLoops != null) {
            // The port holds the detector, as its observer.
            FindingDetector.watchProcess(new EventLoopAdapter(eventLoops.processPort()), settings, log);
        }
        startNanos = System.nanoTime();
        bridge.publish(CommandMailbox.PROPERTY, mailbox.open());
    }

    void dumpAtExitTo(Path file) {
        exitDumps.add(file);
    }

    void recordUntilExit(Path file, int events) {
        exitTimelines.computeIfAbsent(file, any -> recordings().start(events, true));
    }

    private synchronized ProcessRecordings recordings() {
        if (recordings == null) {
            recordings = new ProcessRecordings(runtimes, log, stalls);
        }
        return recordings;
    }

    void serve(Path folder) {
        mailbox.serve(folder);
    }

    private FindingDetector watch(RuntimeAdapter port, Settings settings) {
        if (port instanceof FermataPortAdapter fermata) {
            fermata.noticeBoard().put(ProcessDump.AGENT_FINDINGS, (Supplier<byte[]>) this::findingsAlone);
        }
        return FindingDetector.watchProcess(port, settings, log);
    }

    private byte[] findingsAlone() {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try {
            new DumpWriter(out, DumpMetadata.now(notes)).finish(log.entries(), log.dropped());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return out.toByteArray();
    }

    private void answerCommand(OutputStream out) throws IOException {
        LockSupport.parkNanos(FIRST_SAMPLES_NANOS - (System.nanoTime() - startNanos));
        writeDump(out);
    }

    private void writeDump(OutputStream out) throws IOException {
        List<String> all = new ArrayList<>(notes);
        List<RuntimeAdapter> ports = runtimes.ports();
        if (ports.isEmpty()) {
            all.add(WatchedRuntimes.NONE_MET);
        }
        ProcessDump.write(out, ports, stalls::surveyAll, all, log::entries, log.dropped());
    }

    private void reviewForTheLastTime() {
        runtimes.detectors().forEach(detector -> detector.review(true));
    }

    private static void writeAtExit(String what, Path file, AtomicFile.Content content) {
        try {
            AtomicFile.write(file, content);
        } catch (IOException e) {
            ToolWarnings.once("The " + what + " could not be written to " + file + ": " + AtomicFile.explain(e));
        } catch (RuntimeException | VirtualMachineError e) {
            ToolWarnings.once("The " + what + " could not be written to " + file + ": " + e);
        }
    }
}
