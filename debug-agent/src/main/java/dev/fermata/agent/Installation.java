package dev.fermata.agent;

import dev.fermata.agent.hooks.BridgeInstaller;
import dev.fermata.agent.hooks.CallRelay;
import dev.fermata.agent.hooks.HookInstaller;
import dev.fermata.agent.hooks.LoopWeaver;
import dev.fermata.agent.hooks.TimeWeaver;
import dev.fermata.agent.mailbox.DumpMailbox;
import dev.fermata.probes.internal.ProcessDump;
import dev.fermata.probes.internal.findings.Complaints;
import dev.fermata.probes.internal.findings.ErrorStreamReporter;
import dev.fermata.probes.internal.findings.FindingLog;
import dev.fermata.probes.internal.findings.FlightRecorderReporter;
import dev.fermata.probes.internal.findings.Monitor;
import dev.fermata.probes.internal.findings.Settings;
import dev.fermata.probes.internal.format.SafeFile;
import dev.fermata.probes.internal.live.RuntimePort;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The agent in one JVM: its hooks, the runtimes that it has met, and their findings. */
final class Installation {
    private final Instrumentation instrumentation;
    private final boolean late;
    private final CallRelay relay = new CallRelay();
    private final FindingLog log = FindingLog.forProcess();
    private final KotlinSupport kotlin;
    private final List<String> notes = new CopyOnWriteArrayList<>();
    private final List<RuntimePort> runtimes = new CopyOnWriteArrayList<>();
    private final List<Monitor> monitors = new CopyOnWriteArrayList<>();

    // Guarded by this.
    private final Set<Class<?>> met = new HashSet<>();
    private final Set<Path> exitDumps = new HashSet<>();
    private boolean launchSites;

    /** Null until somebody asks for more than the hooks. */
    private @Nullable Settings settings;

    Installation(Instrumentation instrumentation, boolean late) {
        this.instrumentation = instrumentation;
        this.late = late;
        this.kotlin = new KotlinSupport(instrumentation, relay, this::complain, this::meetKotlin);
    }

    void install(BridgeInstaller bridge, String options) {
        bridge.listenToLaterLoadings(later -> {
            if (later.equals(AgentOptions.VIRTUAL_TIME)) {
                weaveForVirtualTime();
            } else {
                configure(later);
            }
        });
        bridge.listenToRuntimes(this::meet);
        bridge.offerLoopWeaver(new LoopWeaver(instrumentation)::weave);
        HookInstaller.install(instrumentation, bridge, relay).forEach(this::complain);
        HookInstaller.loadedRuntimes(instrumentation).forEach(this::meet);
        if (kotlin.install(bridge)) {
            notes.add(
                    "Kotlin's coroutines were in use before the agent came. This dump may lack those that have not run since, and older ones have no age.");
        }
        configure(options);
    }

    private void complain(String problem) {
        Complaints.once(problem);
        notes.add(problem);
    }

    /** Unlike all else here this throws, to a test that must not go on with half of its clocks. */
    private void weaveForVirtualTime() {
        try {
            TimeWeaver.install(instrumentation);
        } catch (IOException | IllegalAccessException | UnmodifiableClassException | LinkageError e) {
            throw new IllegalStateException("This JVM could not be put on virtual time: " + e, e);
        }
    }

    private synchronized void configure(String text) {
        AgentOptions options = new AgentOptions(text, Complaints::once);
        Set<String> marked = options.names("blockingDispatchers");
        if (!marked.isEmpty()) {
            kotlin.markForBlocking(marked);
        }
        if (options.flag(AgentOptions.HOOKS_ONLY, false)) {
            return;
        }
        Path folder = options.path(AgentOptions.SERVE);
        if (options.flag("launchSites", false)) {
            launchSites = true;
            runtimes.forEach(RuntimePort::recordLaunchSites);
        }
        if (settings == null) {
            // A service that somebody attaches to has not asked for more in its log.
            startWatching(options.settings(), options.flag("stderr", folder == null));
        }
        Path exitDump = options.path("dump");
        if (exitDump != null && exitDumps.add(exitDump)) {
            Runtime.getRuntime().addShutdownHook(new Thread(() -> dumpAtExit(exitDump), "fermata-exit-dump"));
        }
        if (folder != null) {
            DumpMailbox.serve(folder, this::writeDump);
        }
    }

    private void startWatching(Settings chosen, boolean toErrorStream) {
        settings = chosen;
        if (late) {
            notes.add("The agent was attached at " + Instant.now() + ", and has no findings from before then.");
        }
        if (toErrorStream) {
            log.addListener(new ErrorStreamReporter(line -> System.err.println(line), System::nanoTime));
        }
        log.addListener(new FlightRecorderReporter());
        runtimes.forEach(port -> watch(port, chosen));
    }

    /** Called from the end of the runtime's own initialisation, or for one that was there before the agent. */
    private void meet(Class<?> anchor) {
        try {
            // Outside the lock: this waits if another thread is initialising the class, and that one comes here too.
            Class.forName(anchor.getName(), true, anchor.getClassLoader());
            Class<?> portClass = Class.forName(RuntimePort.CLASS_NAME, true, anchor.getClassLoader());
            synchronized (this) {
                if (met.add(portClass)) {
                    connect(portClass);
                }
            }
        } catch (ReflectiveOperationException | RuntimeException | LinkageError failure) {
            Complaints.once("The agent does not understand this Fermata runtime, and leaves it alone: " + failure);
        }
    }

    private void connect(Class<?> portClass) throws ReflectiveOperationException {
        Module runtime = portClass.getModule();
        BridgeInstaller.openJavaLang(instrumentation, runtime);
        if (runtime.isNamed()) {
            instrumentation.redefineModule(
                    runtime,
                    Set.of(),
                    Map.of(
                            portClass.getPackageName(),
                            Set.copyOf(List.of(getClass().getModule(), RuntimePort.class.getModule()))),
                    Map.of(),
                    Set.of(),
                    Map.of());
        }
        RuntimePort port = RuntimePort.ofFermata(portClass, runtimes.size());
        relay.add(portClass);
        port.noticeBoard().put(ProcessDump.BLOCKING_HOOKS, true);
        add(port);
    }

    private synchronized void meetKotlin(Object port) {
        add(RuntimePort.ofKotlin(port, runtimes.size()));
    }

    private void add(RuntimePort port) {
        if (launchSites) {
            port.recordLaunchSites();
        }
        runtimes.add(port);
        if (settings != null) {
            watch(port, settings);
        }
    }

    private void watch(RuntimePort port, Settings chosen) {
        monitors.add(Monitor.watchProcess(port, chosen, log));
        if (!port.isKotlin()) {
            port.noticeBoard().put(ProcessDump.AGENT_FINDINGS, (Supplier<byte[]>) this::findingsAlone);
        }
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
        if (runtimes.isEmpty()) {
            all.add("This JVM has not used Fermata, nor a version of kotlinx.coroutines that the agent knows.");
        }
        ProcessDump.write(out, runtimes, all, log.entries(), log.dropped());
    }

    private void dumpAtExit(Path file) {
        try {
            monitors.forEach(monitor -> monitor.review(true));
            SafeFile.write(file, this::writeDump);
        } catch (IOException e) {
            Complaints.once("The dump could not be written to " + file + ": " + SafeFile.explain(e));
        } catch (RuntimeException | VirtualMachineError e) {
            Complaints.once("The dump could not be written to " + file + ": " + e);
        }
    }
}
