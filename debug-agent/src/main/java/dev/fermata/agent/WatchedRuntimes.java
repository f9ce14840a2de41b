package dev.fermata.agent;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.hooks.blocking.BlockingCallRelay;
import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.probes.internal.ProcessDump;
import dev.fermata.probes.internal.findings.FindingDetector;
import dev.fermata.probes.internal.output.ToolWarnings;
import dev.fermata.probes.internal.subjects.FermataPortAdapter;
import dev.fermata.probes.internal.subjects.KotlinPortAdapter;
import dev.fermata.probes.internal.subjects.RuntimeAdapter;
import java.lang.instrument.Instrumentation;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The runtimes that the agent has met. Each of Fermata's holds what the agent knows of it, on its notice board, and the
 * agent holds that weakly. So it goes when its application is undeployed.
 */
final class WatchedRuntimes {
    static final String NONE_MET =
            "This JVM has not used Fermata, nor a version of kotlinx.coroutines that the agent knows.";

    private static final String ENTRY = "agentsEntry";
    private static final String CALL_TARGET = "agentsCallTarget";

    private static final class Entry {
        final RuntimeAdapter port;
        volatile @Nullable FindingDetector detector;

        Entry(RuntimeAdapter port) {
            this.port = port;
        }
    }

    private final Instrumentation instrumentation;
    private final BlockingCallRelay relay;

    /** Read with no lock, so that a dump and the exit never wait for a class that is being initialised. */
    private final List<WeakReference<Entry>> entries = new CopyOnWriteArrayList<>();

    // Guarded by this.
    private int met;
    private boolean launchSites;

    /** Null until somebody asks for more than the hooks. */
    private @Nullable Function<RuntimeAdapter, FindingDetector> watcher;

    /** Null while nobody records. */
    private @Nullable Consumer<RuntimeAdapter> startsRecording;

    /** The adapter is the agent's own, and holds nothing of Kotlin's strongly. */
    private @Nullable Entry kotlin;

    WatchedRuntimes(Instrumentation instrumentation, BlockingCallRelay relay) {
        this.instrumentation = instrumentation;
        this.relay = relay;
    }

    /** Called from the end of the runtime's own initialisation, or for one that was there before the agent. */
    void meet(Class<?> anchor) {
        try {
            // Outside the lock: this waits if another thread is initialising the class, and that one comes here too.
            Class.forName(anchor.getName(), true, anchor.getClassLoader());
            connect(Class.forName(FermataPortAdapter.PORT_CLASS, true, anchor.getClassLoader()));
        } catch (ReflectiveOperationException | RuntimeException | LinkageError failure) {
            ToolWarnings.once("The agent does not understand this Fermata runtime, and leaves it alone: " + failure);
        }
    }

    private synchronized void connect(Class<?> portClass) throws ReflectiveOperationException {
        open(portClass);
        FermataPortAdapter port = new FermataPortAdapter(portClass, met);
        Map<String, Object> board = port.noticeBoard();
        if (!board.containsKey(ENTRY)) {
            BlockingCallRelay.Target calls = BlockingCallRelay.Target.ofFermata(portClass);
            board.put(CALL_TARGET, calls);
            relay.add(calls);
            board.put(ProcessDump.BLOCKING_HOOKS, true);
            board.put(ENTRY, add(port));
        }
    }

    private void open(Class<?> portClass) {
        Module runtime = portClass.getModule();
        BridgeInstaller.openJavaLang(instrumentation, runtime);
        if (runtime.isNamed()) {
            instrumentation.redefineModule(
                    runtime,
                    Set.of(),
                    Map.of(
                            portClass.getPackageName(),
                            Set.copyOf(List.of(getClass().getModule(), RuntimeAdapter.class.getModule()))),
                    Map.of(),
                    Set.of(),
                    Map.of());
        }
    }

    synchronized void meetKotlin(Object port) {
        if (kotlin == null) {
            kotlin = add(new KotlinPortAdapter(port, met));
        }
    }

    private Entry add(RuntimeAdapter port) {
        Entry entry = new Entry(port);
        met++;
        if (launchSites) {
            port.recordLaunchSites();
        }
        if (startsRecording != null) {
            startsRecording.accept(port);
        }
        entries.removeIf(each -> each.refersTo(null));
        entries.add(new WeakReference<>(entry));
        if (watcher != null) {
            entry.detector = watcher.apply(port);
        }
        return entry;
    }

    synchronized void recordLaunchSites() {
        launchSites = true;
        ports().forEach(RuntimeAdapter::recordLaunchSites);
    }

    /** Has the action start each runtime's recording, those to come too. Null stops them all. */
    synchronized void recordWith(@Nullable Consumer<RuntimeAdapter> starter) {
        startsRecording = starter;
        ports().forEach(starter != null ? starter : port -> port.record(null));
    }

    /** Gives each runtime a detector, those to come too. Call it once. */
    synchronized void watchWith(Function<RuntimeAdapter, FindingDetector> newWatcher) {
        watcher = requireNonNull(newWatcher);
        live().forEach(entry -> entry.detector = newWatcher.apply(entry.port));
    }

    List<RuntimeAdapter> ports() {
        return live().stream().map(entry -> entry.port).toList();
    }

    List<FindingDetector> detectors() {
        return live().stream()
                .map(entry -> entry.detector)
                .filter(Objects::nonNull)
                .toList();
    }

    private List<Entry> live() {
        return entries.stream().map(WeakReference::get).filter(Objects::nonNull).toList();
    }
}
