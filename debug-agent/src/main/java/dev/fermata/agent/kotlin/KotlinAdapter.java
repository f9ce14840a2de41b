package dev.fermata.agent.kotlin;

import dev.fermata.agent.hooks.CallRelay;
import dev.fermata.agent.hooks.KotlinHook;
import dev.fermata.agent.hooks.KotlinWeaver;
import dev.fermata.agent.hooks.SourceMaps;
import dev.fermata.internal.blocking.BlockingCallTracker;
import dev.fermata.probes.internal.findings.HookClasses;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.Times;
import java.lang.instrument.Instrumentation;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Puts the adapter's parts together. It is made when the first hook in Kotlin's libraries fires. */
public final class KotlinAdapter {
    final Jobs jobs;
    final Facts facts;
    final HookListener listener;
    private final BlockingJudge blocking;
    private final KotlinPort process;
    private final CallRelay relay;

    private final Consumer<String> onTrouble;
    private final Consumer<KotlinPort> onFirstUse;
    private final AtomicBoolean used = new AtomicBoolean();
    private final Set<Watch> watches = ConcurrentHashMap.newKeySet();
    private volatile boolean cameLate;
    private volatile boolean failed;

    /**
     * @param onTrouble takes the one line that says why the adapter has turned itself off
     * @param onFirstUse called once, when the first job of a known version is met
     */
    public KotlinAdapter(
            Instrumentation instrumentation,
            KotlinWeaver weaver,
            CallRelay relay,
            Consumer<String> onTrouble,
            Consumer<KotlinPort> onFirstUse) {
        this.relay = relay;
        this.onTrouble = onTrouble;
        this.onFirstUse = onFirstUse;
        DispatcherTable dispatchers = new DispatcherTable();
        MutexHolders mutexes = new MutexHolders();
        jobs = new Jobs(new Copies(instrumentation, weaver, onTrouble, this::noteUse));
        blocking = new BlockingJudge(jobs, dispatchers);

        Stacks stacks = new Stacks(weaver.sourceMaps());
        facts = new Facts(jobs, dispatchers, blocking, new Waits(jobs, mutexes), stacks);
        listener = new HookListener(jobs, dispatchers, mutexes, blocking, relay, stacks, watches);
        watches.add(jobs.process);
        process = new KotlinPort(this, jobs.process);
    }

    private void noteUse() {
        if (used.compareAndSet(false, true)) {
            HookClasses.load(
                    BlockingJudge.class,
                    BlockingCallTracker.class,
                    Copies.class,
                    DispatcherTable.class,
                    Facts.class,
                    JobKinds.class,
                    Jobs.class,
                    JobNotes.class,
                    NoteField.class,
                    Kotlinx.class,
                    MutexHolders.class,
                    Stacks.class,
                    Suspension.class,
                    ThreadTurns.class,
                    Tracked.class,
                    Turn.class,
                    Waits.class,
                    WeakTable.class,
                    SourceMaps.class,
                    // In a test the rules are another copy's, so nobody else loads the agent's own.
                    Frames.class,
                    Times.class);
            relay.add(blocking.calls);
            onFirstUse.accept(process);
        }
    }

    public void enter(KotlinHook hook, @Nullable Object first, @Nullable Object second) {
        try {
            if (!failed) {
                listener.enter(hook, first, second);
            }
        } catch (RuntimeException | LinkageError unforeseen) {
            fail(unforeseen);
        }
    }

    public void exit(KotlinHook hook) {
        try {
            if (!failed) {
                listener.exit(hook);
            }
        } catch (RuntimeException | LinkageError unforeseen) {
            fail(unforeseen);
        }
    }

    /** Its notes can no longer be trusted, so it says nothing more. */
    private void fail(Throwable cause) {
        failed = true;
        watches.forEach(watch -> watch.listener = null);
        onTrouble.accept("The agent has stopped following Kotlin's coroutines, having met what it does not understand: "
                + cause);
    }

    boolean hasFailed() {
        return failed;
    }

    public void markForBlocking(Set<String> dispatcherNames) {
        blocking.marked = Set.copyOf(dispatcherNames);
    }

    /** Takes a class that was loaded before the agent. Returns whether coroutines may be older than the agent. */
    public boolean meetOlderClass(Class<?> type) {
        boolean isJobClass = jobs.copies.ofClass(type) != null;
        if (isJobClass) {
            cameLate = true;
        }
        return isJobClass;
    }

    /** A thread in runBlocking parks with its coroutine as the blocker, which leads to a tree that may never run again. */
    void adoptOlderJobs() {
        if (cameLate) {
            jobs.adoptRelatives(Thread.getAllStackTraces().keySet().stream()
                    .map(LockSupport::getBlocker)
                    .filter(Objects::nonNull)
                    .toList());
        }
    }

    /** Until the port is closed, what the calling thread makes is its, and so is whatever that makes in turn. */
    public KotlinPort openTest() {
        KotlinPort port = new KotlinPort(this, new Watch(jobs.process));
        ThreadTurns.current().watch = port.watch;
        watches.add(port.watch);
        return port;
    }

    void close(KotlinPort test) {
        test.watch.closed = true;
        test.watch.listener = null;
        watches.remove(test.watch);
    }
}
