package dev.fermata.agent;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.hooks.access.AccessWeaver;
import dev.fermata.agent.hooks.blocking.BlockingCallRelay;
import dev.fermata.agent.hooks.blocking.HookInstaller;
import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.loops.LoopWeaver;
import dev.fermata.agent.hooks.time.TimeWeaver;
import dev.fermata.agent.mailbox.DumpMailbox;
import dev.fermata.probes.internal.ProcessDump;
import dev.fermata.probes.internal.findings.FindingDetector;
import dev.fermata.probes.internal.findings.log.ErrorStreamReporter;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.log.FlightRecorderReporter;
import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.format.AtomicFile;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.probes.internal.output.ReportQueue;
import dev.fermata.probes.internal.output.ToolWarnings;
import dev.fermata.probes.internal.preload.Preloader;
import dev.fermata.probes.internal.subjects.FermataPortAdapter;
import dev.fermata.probes.internal.subjects.RuntimeAdapter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.instrument.Instrumentation;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.function.Supplier;

/** The agent in one JVM: its hooks, the runtimes that it has met, and their findings. */
final class Installation {
    private final Instrumentation instrumentation;
    private final boolean late;
    private final BlockingCallRelay relay = new BlockingCallRelay();
    private final FindingLog log = FindingLog.forAgent();
    private final List<String> notes = new CopyOnWriteArrayList<>();
    private final Set<Path> exitDumps = new CopyOnWriteArraySet<>();
    private final DumpMailbox mailbox = new DumpMailbox(this::writeDump);
    private final BridgeInstaller bridge;
    private final WatchedRuntimes runtimes;
    private final KotlinSupport kotlin;

    /** Guarded by this. False until somebody asks for more than the hooks. */
    private boolean watching;

    /** Guarded by this. Each copy of the test kit asks for a weaving, and all get the same answer. */
    private final Map<String, Optional<Throwable>> weavingFailures = new HashMap<>();

    private interface Weaving {
        void install() throws IOException, ReflectiveOperationException;
    }

    Installation(Instrumentation instrumentation, BridgeInstaller bridge, boolean late) {
        this.instrumentation = instrumentation;
        this.bridge = bridge;
        this.late = late;
        this.runtimes = new WatchedRuntimes(instrumentation, relay);
        this.kotlin = new KotlinSupport(instrumentation, relay, this::complain, runtimes::meetKotlin);
    }

    void install(String options) {
        // Hooks and transformers complain too, and must not have to load anything for it.
        Preloader.load(ToolWarnings.class, ReportQueue.class, PlainText.class);
        bridge.noteLate(late);
        bridge.listenToLaterLoadings(later -> {
            if (later.equals(AgentOptions.VIRTUAL_TIME)) {
                weaveOnce("put on virtual time", () -> TimeWeaver.install(instrumentation));
            } else if (later.equals(AgentOptions.ACCESSES)) {
                weaveOnce("woven for exploring threads", () -> AccessWeaver.install(instrumentation));
            } else {
                configure(later);
            }
        });
        bridge.listenToRuntimes(runtimes::meet);
        bridge.offerLoopWeaver(new LoopWeaver(instrumentation)::addPollsTo);
        HookInstaller.install(instrumentation, bridge, relay).forEach(this::complain);
        HookInstaller.loadedRuntimes(instrumentation).forEach(runtimes::meet);
        if (kotlin.install(bridge)) {
            notes.add(
                    "Kotlin's coroutines were in use before the agent came. This dump may lack those that have not run since, and older ones have no age.");
        }
        configure(options);
    }

    private void complain(String problem) {
        ToolWarnings.once(problem);
        notes.add(problem);
    }

    /** Unlike all else here this throws, to a test that must not go on with half of its clocks. */
    private synchronized void weaveOnce(String purpose, Weaving weaving) {
        if (weavingFailures.putIfAbsent(purpose, Optional.empty()) == null) {
            try {
                weaving.install();
            } catch (IOException | ReflectiveOperationException | RuntimeException | LinkageError e) {
                weavingFailures.put(purpose, Optional.of(e));
            }
        }
        Throwable failure = requireNonNull(weavingFailures.get(purpose)).orElse(null);
        if (failure != null) {
            throw new IllegalStateException("This JVM could not be " + purpose + ": " + failure, failure);
        }
    }

    private synchronized void configure(String text) {
        AgentOptions options = new AgentOptions(text, ToolWarnings::once);
        Set<String> marked = options.names("blockingDispatchers");
        if (!marked.isEmpty()) {
            kotlin.markForBlocking(marked);
        }
        if (options.flag(AgentOptions.HOOKS_ONLY, false)) {
            return;
        }
        Path folder = options.path(AgentOptions.SERVE);
        if (options.flag("launchSites", false)) {
            runtimes.recordLaunchSites();
        }
        Path exitDump = options.path("dump");
        if (exitDump != null) {
            exitDumps.add(exitDump);
        }
        if (!watching) {
            watching = true;
            // A service that somebody attaches to has not asked for more in its log.
            startWatching(options.settings(), options.flag("stderr", folder == null));
        }
        if (folder != null) {
            mailbox.serve(folder);
        }
    }

    private void startWatching(Settings settings, boolean toErrorStream) {
        if (late) {
            notes.add("The agent was attached at " + Instant.now() + ", and has no findings from before then.");
        }
        if (toErrorStream) {
            log.addListener(new ErrorStreamReporter(line -> System.err.println(line), System::nanoTime));
        }
        log.addListener(new FlightRecorderReporter());
        ReportQueue.PROCESS.atExit(() -> exitDumps.forEach(this::dumpAtExit));
        // A hook of the program's may yet await a failure.
        ReportQueue.PROCESS.afterShutdownHooks(this::reviewForTheLastTime);
        runtimes.watchWith(port -> watch(port, settings));
        bridge.publish(DumpMailbox.PROPERTY, mailbox.open());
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
            ProcessDump.write(out, List.of(), notes, log.entries(), log.dropped());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return out.toByteArray();
    }

    private void writeDump(OutputStream out) throws IOException {
        List<String> all = new ArrayList<>(notes);
        List<RuntimeAdapter> ports = runtimes.ports();
        if (ports.isEmpty()) {
            all.add("This JVM has not used Fermata, nor a version of kotlinx.coroutines that the agent knows.");
        }
        ProcessDump.write(out, ports, all, log.entries(), log.dropped());
    }

    private void reviewForTheLastTime() {
        runtimes.detectors().forEach(detector -> detector.review(true));
    }

    private void dumpAtExit(Path file) {
        try {
            reviewForTheLastTime();
            AtomicFile.write(file, this::writeDump);
        } catch (IOException e) {
            ToolWarnings.once("The dump could not be written to " + file + ": " + AtomicFile.explain(e));
        } catch (RuntimeException | VirtualMachineError e) {
            ToolWarnings.once("The dump could not be written to " + file + ": " + e);
        }
    }
}
