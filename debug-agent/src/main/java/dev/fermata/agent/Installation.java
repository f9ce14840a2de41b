package dev.fermata.agent;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.eventloops.EventLoopWatch;
import dev.fermata.agent.hooks.access.AccessWeaver;
import dev.fermata.agent.hooks.blocking.BlockingCallRelay;
import dev.fermata.agent.hooks.blocking.DeclaredMethodWeaver;
import dev.fermata.agent.hooks.blocking.HookInstaller;
import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.bytecode.RetransformPass;
import dev.fermata.agent.hooks.jdk.BlockingHookTable;
import dev.fermata.agent.hooks.loops.LoopWeaver;
import dev.fermata.agent.hooks.time.TimeWeaver;
import dev.fermata.agent.mailbox.CommandMailbox;
import dev.fermata.probes.internal.findings.settings.Allowance;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.probes.internal.output.ReportQueue;
import dev.fermata.probes.internal.output.ToolWarnings;
import dev.fermata.probes.internal.preload.Preloader;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/** The agent in one JVM: its hooks, its options, and the runtimes that it has met. */
final class Installation {
    private final Instrumentation instrumentation;
    private final boolean late;
    private final BlockingCallRelay relay = new BlockingCallRelay();

    private final List<String> notes = new CopyOnWriteArrayList<>();
    private final BridgeInstaller bridge;
    private final WatchedRuntimes runtimes;
    private final KotlinSupport kotlin;

    // Guarded by this. These are made when first needed, which spares a test's JVM their classes.
    private @Nullable EventLoopWatch eventLoops;
    private Set<String> nonBlockingThreads = Set.of();
    private final Set<Allowance> declaredBlocking = new HashSet<>();

    /** Guarded by this. Null until somebody asks for more than the hooks. */
    private @Nullable ProcessWatch watch;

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
                requireWoven(weaveForTime(new RetransformPass(instrumentation)));
            } else if (later.equals(AgentOptions.ACCESSES)) {
                requireWoven(weaveOnce("woven for exploring threads", () -> AccessWeaver.install(instrumentation)));
            } else {
                configure(later);
            }
        });
        bridge.listenToRuntimes(runtimes::meet);
        bridge.offerEventLoops(() -> eventLoops().openTest());
        bridge.offerLoopWeaver(new LoopWeaver(instrumentation)::addPollsTo);
        boolean forThreads = options.equals(AgentOptions.VIRTUAL_TIME);
        RetransformPass pass = new RetransformPass(instrumentation);
        HookInstaller hooks = new HookInstaller(instrumentation, pass, BlockingHookTable.ALL, this::complain);
        kotlin.begin(pass);
        if (forThreads) {
            // The run asks again, and is then told of any failure.
            var unused = weaveForTime(pass);
        }
        hooks.finish(bridge, relay);
        for (Class<?> anchor : HookInstaller.loadedRuntimes(instrumentation)) {
            runtimes.meet(anchor);
        }
        if (kotlin.finish(bridge, pass)) {
            notes.add(
                    "Kotlin's coroutines were in use before the agent came. This dump may lack those that have not run since, and their waits and ages are unknown. Start the JVM with -javaagent to have their deadlocks named.");
        }
        configure(forThreads ? AgentOptions.HOOKS_ONLY + "=true" : options);
    }

    private void complain(String problem) {
        ToolWarnings.once(problem);
        notes.add(problem);
    }

    private Optional<IllegalStateException> weaveForTime(RetransformPass pass) {
        return weaveOnce("put on virtual time", () -> TimeWeaver.install(instrumentation, pass));
    }

    /** Returns the failure, if there has been one. */
    private synchronized Optional<IllegalStateException> weaveOnce(String purpose, Weaving weaving) {
        if (weavingFailures.putIfAbsent(purpose, Optional.empty()) == null) {
            try {
                weaving.install();
            } catch (IOException | ReflectiveOperationException | RuntimeException | LinkageError e) {
                weavingFailures.put(purpose, Optional.of(e));
            }
        }
        Throwable failure = requireNonNull(weavingFailures.get(purpose)).orElse(null);
        return failure == null
                ? Optional.empty()
                : Optional.of(new IllegalStateException("This JVM could not be " + purpose + ": " + failure, failure));
    }

    /** Unlike all else here this throws, to a test that must not go on with half of its clocks. */
    private static void requireWoven(Optional<IllegalStateException> failure) {
        if (failure.isPresent()) {
            throw failure.get();
        }
    }

    private synchronized EventLoopWatch eventLoops() {
        if (eventLoops == null) {
            eventLoops = new EventLoopWatch(kotlin::hasVerdictOnCall);
            eventLoops.addNames(nonBlockingThreads);
            relay.add(eventLoops);
        }
        return eventLoops;
    }

    private synchronized void configure(String text) {
        AgentOptions options = new AgentOptions(text, ToolWarnings::once);
        configureHooks(options);
        if (options.flag(AgentOptions.HOOKS_ONLY, false)) {
            return;
        }
        Path folder = options.path(AgentOptions.SERVE);
        if (options.flag("launchSites", false)) {
            runtimes.recordLaunchSites();
        }
        ProcessWatch process = watch;
        if (process == null) {
            if (late) {
                notes.add("The agent was attached at " + Instant.now() + ", and has no findings from before then.");
            }
            process = new ProcessWatch(instrumentation, runtimes, notes);
            watch = process;
            // A service that somebody attaches to has not asked for more in its log.
            process.start(
                    bridge,
                    options.settings(),
                    options.flag("stderr", folder == null),
                    options.flag("eventLoops", true) ? eventLoops() : null);
        }
        Optional.ofNullable(options.path("dump")).ifPresent(process::dumpAtExitTo);
        Path timeline = options.path("timeline");
        if (timeline != null) {
            process.recordUntilExit(
                    timeline,
                    options.count("timelineEvents", CommandMailbox.DEFAULT_EVENTS, CommandMailbox.MAX_EVENTS));
        }
        Optional.ofNullable(folder).ifPresent(process::serve);
    }

    private void configureHooks(AgentOptions options) {
        Set<String> marked = options.names("blockingDispatchers");
        if (!marked.isEmpty()) {
            kotlin.markForBlocking(marked);
        }
        if (!options.names("nonBlockingThreads").isEmpty()) {
            nonBlockingThreads = options.names("nonBlockingThreads");
            if (eventLoops != null) {
                eventLoops.addNames(nonBlockingThreads);
            }
        }
        if (!options.names("blockingMethods").isEmpty()) {
            DeclaredMethodWeaver.install(
                    instrumentation,
                    options.settings().blockingMethods().stream()
                            .filter(declaredBlocking::add)
                            .toList());
        }
    }
}
