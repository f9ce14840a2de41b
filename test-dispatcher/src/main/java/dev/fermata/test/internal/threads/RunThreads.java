package dev.fermata.test.internal.threads;

import dev.fermata.internal.Fiber;
import dev.fermata.internal.engine.CarrierCompensation;
import dev.fermata.internal.engine.ElasticPool;
import dev.fermata.internal.engine.VirtualThreads;
import dev.fermata.internal.util.Durations;
import dev.fermata.internal.util.UnwindError;
import dev.fermata.test.internal.agent.AgentAccess;
import dev.fermata.test.internal.agent.EndlessLoopStopper;
import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.coroutines.TestWorld;
import dev.fermata.test.internal.jdk.ThreadInternals;
import dev.fermata.test.internal.races.DataRace;
import dev.fermata.test.internal.scheduler.Step;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The threads of one run. The caller's thread is among them during each phase of the test. Between phases the others go on, since a
 * runner's own code may need them, but the clock stands still.
 */
public final class RunThreads {
    private static final long SETTLING_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

    /** A thread that has died of an exception. */
    public record Death(String thread, Throwable failure) {}

    final VirtualScheduler scheduler;
    final TestWorld world;
    final RunClocks clocks;
    final WaitRegistry waits;
    public final RunNotes notes;
    final ThreadEventWriter events;
    final DetachedThreads detached = new DetachedThreads(this);
    final Adoption adoption = new Adoption(this);
    final SharedPools pools = new SharedPools(this);
    final SharedTimers timers = new SharedTimers(this);
    final SocketTable sockets = new SocketTable(this);
    final StandInPools standIns = new StandInPools();

    /** The waits for a notification, oldest first. */
    final Queue<ThreadWait> monitorWaits = new ConcurrentLinkedQueue<>();

    private final Supplier<TestConfig> config;
    private final Consumer<Throwable> onDriverFailure;
    private final TurnDriver driver;
    private final ThreadUnwinder unwinder = new ThreadUnwinder(this);
    private final Map<Integer, ThreadActor> actors = new ConcurrentSkipListMap<>();
    private final AtomicInteger ordinals = new AtomicInteger();
    private final Queue<Death> deaths = new ConcurrentLinkedQueue<>();
    private final Thread.@Nullable UncaughtExceptionHandler usualHandler = Thread.getDefaultUncaughtExceptionHandler();
    private final String callersName = Thread.currentThread().getName();
    private final Class<?> testClass;
    private final @Nullable AccessExploration accesses;
    private volatile boolean hasVirtualThreads;

    /** Set once no thread waits for turns any more. */
    private volatile boolean dissolved;

    /** Set after that, once each thread has been released or doomed. */
    private volatile boolean threadsLetGo;

    /** Changed under this lock, which keeps the interrupts of an unwinding from landing after the caller has left. */
    private volatile @Nullable ThreadActor caller;

    private RunThreads(
            VirtualScheduler scheduler,
            TestWorld world,
            Supplier<TestConfig> config,
            Class<?> testClass,
            @Nullable AccessExploration accesses,
            Consumer<Throwable> onDriverFailure) {
        this.scheduler = scheduler;
        this.world = world;
        this.config = config;
        this.testClass = testClass;
        this.accesses = accesses;
        this.onDriverFailure = onDriverFailure;
        clocks = new RunClocks(scheduler, () -> config.get().start());
        waits = new WaitRegistry(this);
        notes = new RunNotes(scheduler);
        events = new ThreadEventWriter(world);
        driver = new TurnDriver(this);
    }

    /** Has the JVM woven if it is not yet, and starts to drive the scheduler. */
    public static RunThreads open(
            VirtualScheduler scheduler,
            TestWorld world,
            Supplier<TestConfig> config,
            Class<?> testClass,
            @Nullable AccessExploration accesses,
            Consumer<Throwable> onDriverFailure) {
        AgentAccess.weaveForVirtualTime();
        if (ActorTable.current() != null || Fiber.current() != null) {
            Optional.ofNullable(accesses).ifPresent(AccessExploration::close);
            throw new IllegalStateException(
                    "A run under virtual time cannot begin inside another, or inside a coroutine. Call it from a plain test.");
        }
        RunThreads run = new RunThreads(scheduler, world, config, testClass, accesses, onDriverFailure);
        TimeEventHandler.open(run);
        scheduler.include(run.waits);
        ElasticPool.HELPERS.execute(run.driver);
        return run;
    }

    /** Makes the calling thread an actor, once what the last phase has set off has come to rest. */
    public void beginPhase() {
        ThreadActor self = newActor(Thread.currentThread(), ThreadActor.Origin.CALLER);
        self.realDepth++;
        if (add(self)) {
            ThreadInternals.fixProbes(self.thread, self.ordinal);
            watchIfVirtual(self);
            ThreadWait entry = new ThreadWait(self, ThreadWait.Kind.IDLE, null, SETTLING_NANOS);
            self.wait = entry;
            post(entry);
            synchronized (this) {
                caller = self;
            }
            scheduler.changed();
            VirtualWaits.awaitOwnTurn(self, true);
            if (SpringTests.include(testClass)) {
                pools.claimSchedulersOfSpring(self);
            }
        }
        self.realDepth--;
    }

    public void endPhase() {
        ThreadActor self = caller;
        if (self == null) {
            return;
        }
        self.realDepth++;
        synchronized (this) {
            caller = null;
        }
        clocks.keepOutsideAhead();
        Optional.ofNullable(self.accesses).ifPresent(listener -> listener.edges.end(self.thread));
        dismiss(self, false);
        if (self.fate == ThreadActor.Fate.DOOMED) {
            EndlessLoopStopper.spare(self.thread);
            Thread.interrupted();
        }
    }

    public static void awaitIdle() {
        ThreadActor self = ActorTable.current();
        if (self == null) {
            throw new IllegalStateException(
                    "awaitIdle was called outside a run. Use @VirtualTimeTest or VirtualTime.run.");
        }
        inRealTime(() -> {
            VirtualWaits.awaitOwnTurn(self, true);
            VirtualWaits.block(new ThreadWait(self, ThreadWait.Kind.IDLE, null, ThreadWait.UNTIMED));
        });
        if (self.fate == ThreadActor.Fate.DOOMED) {
            throw new UnwindError();
        }
    }

    /** Runs code for which the calling thread, even if it is an actor, waits and starts threads for real. */
    public static void inRealTime(Runnable code) {
        addRealDepth(1);
        try {
            code.run();
        } finally {
            addRealDepth(-1);
        }
    }

    static void addRealDepth(int change) {
        ThreadActor self = ActorTable.current();
        if (self != null) {
            self.realDepth = Math.max(0, self.realDepth + change);
        }
    }

    void onStart(Thread thread, ThreadActor parent) {
        if (thread.getState() == Thread.State.NEW
                && ActorTable.of(thread) == null
                && !ThreadOrigins.isService(thread)) {
            ThreadOrigins.Starter starter = ThreadOrigins.ofCallingThread(testClass.getName(), parent.origin);
            if (starter.origin() != null) {
                enrol(thread, starter.origin(), starter.isStrand());
            }
        }
    }

    /**
     * Queues the thread for its first turn. Returns null if it is an actor already.
     *
     * @param next whether it gets the very next turn
     */
    @Nullable
    ThreadActor enrol(Thread thread, ThreadActor.Origin origin, boolean next) {
        ThreadActor actor = newActor(thread, origin);
        ThreadWait first = new ThreadWait(actor, ThreadWait.Kind.FIRST_TURN, null, ThreadWait.UNTIMED);
        first.continuesTurn = next;
        actor.wait = first;
        if (!add(actor)) {
            return null;
        }
        events.started(actor);
        post(first);
        return actor;
    }

    private ThreadActor newActor(Thread thread, ThreadActor.Origin origin) {
        return new ThreadActor(thread, this, origin, ordinals.getAndIncrement());
    }

    private boolean add(ThreadActor actor) {
        if (dissolved || !ActorTable.add(actor)) {
            return false;
        }
        if (accesses != null) {
            accesses.add(actor);
        }
        actors.put(actor.ordinal, actor);
        // Whoever dissolves the run sets the flag and then lists the actors, so one of the two sees the other.
        if (dissolved) {
            release(actor);
        }
        return !dissolved;
    }

    /** Call it on the actor's own thread. */
    void watchIfVirtual(ThreadActor self) {
        if (VirtualThreads.isVirtual(self.thread)) {
            hasVirtualThreads = true;
            if (self.origin != ThreadActor.Origin.RUNTIME && !self.watchedAsVirtual.getAndSet(true)) {
                CarrierCompensation.watchCaller();
            }
        }
    }

    void post(ThreadWait wait) {
        waits.post(wait);
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // One thread at a time ends an actor's turn.
    void endTurn(ThreadWait wait) {
        post(wait);
        wait.actor.turns++;
        driver.onEndOfTurn();
    }

    /** Takes out a thread that has ended, or whose phase has. */
    void dismiss(ThreadActor actor, boolean dying) {
        if (forget(actor)) {
            events.left(actor, dying);
            if (!dying) {
                RunClocks.backToRealTime(actor);
            }
            endTurn(new ThreadWait(actor, ThreadWait.Kind.END, dying ? actor.thread : null, ThreadWait.UNTIMED));
        }
    }

    private boolean forget(ThreadActor actor) {
        if (actor.watchedAsVirtual.getAndSet(false)) {
            CarrierCompensation.stopWatchingOne();
        }
        if (actors.remove(actor.ordinal) != null && accesses != null) {
            accesses.remove(actor);
        }
        return ActorTable.remove(actor);
    }

    /** Sends the thread back to real time. A wait that it is in ends as a spurious wake-up does, and begins again for real. */
    void release(ThreadActor actor) {
        adoption.onRelease(actor);
        forget(actor);
        unschedule(actor, ThreadActor.Fate.RELEASED);
    }

    void unschedule(ThreadActor actor, ThreadActor.Fate fate) {
        RunClocks.backToRealTime(actor);
        // The thread publishes a wait and then reads its fate, so one of the two sees the other.
        actor.fate = fate;
        ThreadWait wait = actor.wait;
        if (wait != null) {
            wait.end(ThreadWait.Outcome.RELEASED);
            wait.grant();
        }
    }

    synchronized void ifStillDoomed(ThreadActor actor, Runnable action) {
        if (actor.fate == ThreadActor.Fate.DOOMED && (actor.origin != ThreadActor.Origin.CALLER || actor == caller)) {
            action.run();
        }
    }

    /** Returns whether the failure must not be printed, since it is only the thread's unwinding. */
    boolean onUncaught(ThreadActor self, Throwable failure) {
        if (!self.isScheduled()) {
            return self.fate == ThreadActor.Fate.DOOMED;
        }
        events.failed(self, failure);
        // A handler that the program has set is there to take it.
        if (self.thread.getUncaughtExceptionHandler() instanceof ThreadGroup group
                && group.getClass() == ThreadGroup.class
                && Thread.getDefaultUncaughtExceptionHandler() == usualHandler) {
            deaths.add(new Death(self.name(), failure));
            // A search would print it for each schedule, and its report has it.
            return scheduler.explores();
        }
        return false;
    }

    void onDriverFailure(Throwable failure) {
        onDriverFailure.accept(failure);
    }

    public List<DataRace> races() {
        return accesses == null ? List.of() : accesses.races();
    }

    /** Each is given once. */
    public @Nullable Death pollDeath() {
        return deaths.poll();
    }

    /** The threads that will be unwound, by name. */
    public List<String> leftovers() {
        return unwinder.namesOfDoomed();
    }

    /** Lets the threads that can still run come to rest, as after a pool's shutdown, without moving the clock. */
    public void settle() {
        if (!actors.isEmpty()) {
            beginPhase();
            endPhase();
        }
    }

    /** Ends the taking of turns. The threads that must end are interrupted, and the others go on in real time. */
    private synchronized void dissolve() {
        if (dissolved) {
            return;
        }
        dissolved = true;
        Optional.ofNullable(accesses).ifPresent(explored -> explored.schedule.end());
        clocks.keepOutsideAhead();
        pools.backToRealTime();
        timers.backToRealTime();
        try {
            unwinder.releaseOrDoomAll(testClass.getName(), caller);
        } finally {
            threadsLetGo = true;
        }
        driver.wake();
    }

    /**
     * Gets the caller's thread back from a run that has failed.
     *
     * @param onLost called if that cannot be done
     */
    public void abort(Runnable onLost) {
        dissolve();
        ElasticPool.HELPERS.execute(() -> {
            if (!unwinder.escalate(actor -> actor == caller).isEmpty()) {
                onLost.run();
            }
        });
    }

    public void close() {
        try {
            dissolve();
            // Its lock may be held by a thread that cannot be stopped.
            ElasticPool.HELPERS.execute(standIns::shutDown);
            unwinder.awaitEndOfThreads();
        } finally {
            actors().forEach(this::release);
            pools.letGo();
            adoption.awaitRestOfReleased();
            driver.stop();
            TimeEventHandler.close(this);
            Optional.ofNullable(accesses).ifPresent(AccessExploration::close);
        }
    }

    List<ThreadActor> actors() {
        return List.copyOf(actors.values());
    }

    public boolean isEmpty() {
        return actors.isEmpty();
    }

    public List<ThreadFacts> facts() {
        return actors().stream().map(ThreadFacts::of).toList();
    }

    /** Whether the timer would end a wait of the test's own thread that is no sleep. */
    public boolean isTimeoutOfCaller(Step.Timer timer) {
        return timer instanceof ThreadWait.Expiry expiry
                && expiry.ofWait().actor == caller
                && expiry.ofWait().hasTimeout();
    }

    boolean callerAwaitsWithTimeout() {
        ThreadActor self = caller;
        ThreadWait wait = self == null ? null : self.wait;
        return wait != null && wait.hasTimeout();
    }

    /** Only the driver may ask. */
    public boolean waitsForSockets() {
        return waits.hasSocketWaits();
    }

    /** Whether something that the scheduler cannot see into kept the clock back when the driver last looked. */
    public boolean isClockHeld() {
        return waits.wasHeld();
    }

    /** Null unless the run has shared a thread with another. */
    public @Nullable String clash() {
        return adoption.clash();
    }

    String describe() {
        return "that of " + testClass.getName() + " on the thread " + callersName;
    }

    /** Between phases, and while the threads are being let go: one that is still an actor would run its periodic tasks for years ahead. */
    boolean clockStandsStill() {
        return (caller == null || dissolved) && !threadsLetGo;
    }

    public boolean isDissolved() {
        return dissolved;
    }

    boolean bodyIsThread() {
        return config.get().bodyIsThread();
    }

    boolean hasVirtualThreads() {
        return hasVirtualThreads;
    }

    long graceNanos() {
        return Durations.nanos(config.get().grace());
    }

    long timeLimitNanos() {
        return Durations.nanos(config.get().timeout());
    }

    long idleLimitNanos() {
        return Durations.nanos(config.get().idleLimit());
    }
}
