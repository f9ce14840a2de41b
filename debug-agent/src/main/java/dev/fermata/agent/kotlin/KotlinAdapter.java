package dev.fermata.agent.kotlin;

import dev.fermata.agent.eventloops.LoopRecognizer;
import dev.fermata.agent.hooks.blocking.BlockingCallRelay;
import dev.fermata.agent.kotlin.weaving.KotlinHook;
import dev.fermata.agent.kotlin.weaving.KotlinWeaver;
import dev.fermata.agent.kotlin.weaving.SourceMaps;
import dev.fermata.agent.util.WeakIdentityTable;
import dev.fermata.internal.blocking.BlockingCallTracker;
import dev.fermata.internal.events.EventSink;
import dev.fermata.probes.internal.diagnosis.LoopKind;
import dev.fermata.probes.internal.jvm.AllThreads;
import dev.fermata.probes.internal.jvm.HeapSearch;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.preload.Preloader;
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
    final JobRegistry jobs;
    final KotlinJobFacts facts;
    final KotlinHookListener listener;
    final Capturing capturing;
    final LogicalStacks stacks;
    final KotlinEventWriter events;
    private final KotlinBlockingPolicy blocking;
    private final KotlinPort process;
    private final BlockingCallRelay relay;

    private final Consumer<String> onTrouble;
    private final Consumer<KotlinPort> onFirstUse;
    private final Instrumentation instrumentation;
    private final AtomicBoolean used = new AtomicBoolean();
    private final Set<JobOwner> jobOwners = ConcurrentHashMap.newKeySet();

    /** Guarded by this, which no hook takes. A dump that comes during the search waits for it. */
    private boolean searched;

    private volatile boolean cameLate;
    private volatile boolean failed;

    /**
     * @param onTrouble takes the one line that says why the adapter has turned itself off
     * @param onFirstUse called once, when the first job of a known version is met
     */
    public KotlinAdapter(
            Instrumentation instrumentation,
            KotlinWeaver weaver,
            BlockingCallRelay relay,
            Consumer<String> onTrouble,
            Consumer<KotlinPort> onFirstUse) {
        this.instrumentation = instrumentation;
        this.relay = relay;
        this.onTrouble = onTrouble;
        this.onFirstUse = onFirstUse;
        DispatcherTable dispatchers = new DispatcherTable();
        MutexHolders mutexes = new MutexHolders();
        jobs = new JobRegistry(new KotlinxCopies(instrumentation, weaver, onTrouble, this::noteUse));
        stacks = new LogicalStacks(jobs, weaver.sourceMaps());
        WaitDescriber waits = new WaitDescriber(jobs, mutexes);
        events = new KotlinEventWriter(jobs, dispatchers, waits, stacks);
        blocking = new KotlinBlockingPolicy(jobs, dispatchers, events);
        facts = new KotlinJobFacts(jobs, dispatchers, blocking, waits, stacks);
        listener = new KotlinHookListener(jobs, dispatchers, mutexes, blocking, relay, stacks, events, jobOwners);
        capturing = new Capturing(instrumentation, weaver, jobs, dispatchers);
        jobOwners.add(jobs.process);
        process = new KotlinPort(this, jobs.process);
    }

    private void noteUse() {
        if (used.compareAndSet(false, true)) {
            Preloader.load(
                    KotlinBlockingPolicy.class,
                    BlockingCallTracker.class,
                    KotlinxCopies.class,
                    DispatcherTable.class,
                    KotlinJobFacts.class,
                    KotlinEventWriter.class,
                    EventSink.class,
                    JobKinds.class,
                    JobRegistry.class,
                    JobNoteStore.class,
                    ListedNotes.class,
                    NoteField.class,
                    KotlinxBinding.class,
                    MutexHolders.class,
                    LogicalStacks.class,
                    SuspensionPoint.class,
                    ThreadTurns.class,
                    KotlinJobNote.class,
                    CoroutineTurn.class,
                    WaitDescriber.class,
                    WeakIdentityTable.class,
                    SourceMaps.class,
                    LoopRecognizer.class,
                    LoopKind.class,
                    // In a test the rules are another copy's, so nobody else loads the agent's own.
                    Frames.class,
                    TimeFormat.class);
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

    /** Null lets kotlinx's own method run. */
    public @Nullable Object instead(KotlinHook hook, @Nullable Object[] values) {
        return capturing.instead(hook, values);
    }

    /** Its notes can no longer be trusted, so it says nothing more. */
    private void fail(Throwable cause) {
        failed = true;
        jobOwners.forEach(jobOwner -> jobOwner.listener = null);
        onTrouble.accept("The agent has stopped following Kotlin's coroutines, having met what it does not understand: "
                + cause);
    }

    boolean hasFailed() {
        return failed;
    }

    public boolean hasVerdictOnCall() {
        return !failed && used.get() && blocking.hasVerdictHere();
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

    /**
     * An older job that hangs passes no hook, so the heap is searched for those, once. That search is bounded, but a thread in runBlocking
     * parks with its coroutine as the blocker, which always leads to its tree.
     */
    void adoptOlderJobs() {
        if (cameLate) {
            searchOnce();
            jobs.adoptRelatives(AllThreads.list().stream()
                    .map(LockSupport::getBlocker)
                    .filter(Objects::nonNull)
                    .toList());
        }
    }

    private synchronized void searchOnce() {
        if (!searched) {
            searched = true;
            jobs.adoptRelatives(
                    HeapSearch.instancesOf(KotlinAdapter::isJobClass, instrumentation.getAllLoadedClasses()));
        }
    }

    private static boolean isJobClass(@Nullable Class<?> type) {
        return type != null && (type.getName().equals(KotlinxBinding.JOB_CLASS) || isJobClass(type.getSuperclass()));
    }

    /** Until the port is closed, what the calling thread makes is its, and so is whatever that makes in turn. */
    public KotlinPort openTest() {
        KotlinPort port = new KotlinPort(this, new JobOwner(jobs.process));
        ThreadTurns.current().jobOwner = port.jobOwner;
        jobOwners.add(port.jobOwner);
        return port;
    }

    void close(KotlinPort test) {
        test.jobOwner.closed = true;
        capturing.end(test.jobOwner);
        events.record(test.jobOwner, null);
        test.jobOwner.listener = null;
        jobOwners.remove(test.jobOwner);
    }
}
