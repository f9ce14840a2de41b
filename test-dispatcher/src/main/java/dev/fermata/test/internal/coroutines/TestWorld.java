package dev.fermata.test.internal.coroutines;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.Computation;
import dev.fermata.DisposableHandle;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.DispatcherView;
import dev.fermata.internal.EventLoop;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.FiberBlockingPolicy;
import dev.fermata.internal.JobNode;
import dev.fermata.internal.PoolDispatcher;
import dev.fermata.internal.SystemTimerService;
import dev.fermata.internal.TimerService;
import dev.fermata.internal.World;
import dev.fermata.internal.dispatch.MainDispatcher;
import dev.fermata.internal.engine.Engine;
import dev.fermata.internal.runblocking.CallerFiber;
import dev.fermata.internal.scopes.NestedScopes;
import dev.fermata.test.internal.scheduler.BackgroundMarker;
import dev.fermata.test.internal.scheduler.Chore;
import dev.fermata.test.internal.scheduler.CoroutineHold;
import dev.fermata.test.internal.scheduler.CoroutineSteps;
import dev.fermata.test.internal.scheduler.Hold;
import dev.fermata.test.internal.scheduler.ThreadSource;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Owns the jobs of one test, and puts every dispatcher that they name onto the test's scheduler. */
public final class TestWorld extends World implements EventLoop {
    private final VirtualScheduler scheduler;
    private final TestBlockingPolicy blockingPolicy;
    private final boolean attachedAgent;
    private final Runnable onInterrupt;
    private final VirtualDispatcher own;
    private final Map<AbstractDispatcher, AbstractDispatcher> routes = new ConcurrentHashMap<>();

    /** The jobs whose parent is not in this world, oldest first. Guarded by itself. */
    private final Set<JobNode> entries = new LinkedHashSet<>();

    private volatile boolean open = true;
    private volatile boolean failsOnUncaught = true;

    public TestWorld(
            VirtualScheduler scheduler,
            TestBlockingPolicy blockingPolicy,
            boolean attachedAgent,
            Runnable onInterrupt) {
        this.onInterrupt = onInterrupt;
        this.scheduler = scheduler;
        this.blockingPolicy = blockingPolicy;
        this.attachedAgent = attachedAgent;
        this.own = VirtualDispatcher.parallel(scheduler, "Test");
    }

    public static TestWorld ofCaller(String operation) {
        if (Fiber.require(operation).scope().world() instanceof TestWorld world) {
            return world;
        }
        throw new IllegalStateException(
                operation + " was called outside a coroutine test. Use @CoroutineTest or runTest.");
    }

    public TestBlockingPolicy blockingPolicy() {
        return blockingPolicy;
    }

    /** An explored run must not take the recorder's own accesses for the program's. */
    @Override
    protected void enterObserver() {
        ThreadSource threads = scheduler.threads();
        if (threads != null) {
            threads.enterRealTime();
        }
    }

    @Override
    protected void leaveObserver() {
        ThreadSource threads = scheduler.threads();
        if (threads != null) {
            threads.leaveRealTime();
        }
    }

    public long currentTime() {
        return scheduler.currentTime();
    }

    public <T extends @Nullable Object> T realTime(Computation<T, ?> body) {
        DisposableHandle held = holdClock(Fiber.require("realTime").scope(), "a realTime block");
        try {
            return NestedScopes.withContext(
                    new TimerService.Choice(SystemTimerService.SHARED), () -> FiberBlockingPolicy.allow(body));
        } finally {
            held.dispose();
        }
    }

    @Override
    public DisposableHandle holdClock(AbstractCoroutine worker, String work) {
        Hold hold = new CoroutineHold(worker, work, false);
        scheduler.hold(hold);
        return () -> scheduler.release(hold);
    }

    @Override
    public AbstractDispatcher route(AbstractDispatcher wanted) {
        if (wanted.timers() instanceof VirtualScheduler its) {
            if (its != scheduler && its.belongsToTest()) {
                throw foreign(wanted, "another test's scheduler");
            }
            return wanted;
        }
        AbstractDispatcher known = routes.get(wanted);
        if (known != null) {
            return known;
        }
        AbstractDispatcher made = standInFor(wanted);
        if (made == wanted) {
            return super.route(wanted);
        }
        return requireNonNullElse(routes.putIfAbsent(wanted, made), made);
    }

    /** A child may run on a scheduler of its own, which the body advances. But the body cannot advance one that it waits for. */
    @Override
    public void checkMove(Fiber fiber, AbstractDispatcher to) {
        if (fiber instanceof CallerFiber
                && to.timers() instanceof VirtualScheduler its
                && its != scheduler
                && to.needsDispatch()
                && !its.isDriven()) {
            throw foreign(to, "a scheduler that nobody would advance");
        }
    }

    private static IllegalStateException foreign(AbstractDispatcher dispatcher, String whose) {
        return new IllegalStateException("The dispatcher " + dispatcher + " belongs to " + whose
                + ". Make it from this test's, with TestDispatcher.standard(test.scheduler()).");
    }

    @Override
    public boolean tracksFailureOf(AbstractCoroutine producer) {
        return BackgroundMarker.includes(producer);
    }

    private AbstractDispatcher standInFor(AbstractDispatcher wanted) {
        if (wanted instanceof DispatcherView view) {
            return view.over(route(view.base()));
        }
        if (wanted == PoolDispatcher.DEFAULT || (wanted == PoolDispatcher.IO && scheduler.includesThreads())) {
            return VirtualDispatcher.pool(scheduler, wanted);
        }
        if (wanted == MainDispatcher.QUEUED) {
            return VirtualDispatcher.serial(scheduler, wanted.toString());
        }
        if (wanted == MainDispatcher.IMMEDIATE) {
            return ((VirtualDispatcher) route(MainDispatcher.QUEUED)).immediate();
        }
        if (wanted.isUnconfined()) {
            return VirtualDispatcher.unconfined(scheduler, wanted.toString());
        }
        // With threads, an executor's are actors themselves.
        return scheduler.includesThreads() ? wanted : new RealWorkDispatcher(scheduler, wanted);
    }

    @Override
    protected TimerService timersFor(AbstractDispatcher dispatcher) {
        TimerService its = dispatcher.timers();
        return its instanceof SystemTimerService && scheduler.includesThreads() ? scheduler : its;
    }

    @Override
    public Executor helpers() {
        return scheduler.includesThreads() ? work -> scheduler.enqueue(new Chore(work)) : super.helpers();
    }

    /** The one thread that the fiber keeps from others when it blocks, or null if there is none. The body has a thread to itself. */
    public @Nullable Object singleThreadOf(Fiber fiber) {
        return fiber.dispatcher() instanceof VirtualDispatcher scheduled
                        && !(fiber instanceof CallerFiber && scheduled == own)
                ? scheduled.singleThread()
                : null;
    }

    /** On a pool, another thread could act just before this one does. An exploring schedule gets to try that. */
    @Override
    protected void mayPreempt(Fiber fiber) {
        if (scheduler.explores()
                && fiber.wasDispatched()
                && CoroutineSteps.queueOf(fiber.dispatcher()) == null
                && scheduler.markPreempted(fiber)
                && !fiber.tryReschedule()) {
            scheduler.markPreempted(null);
        }
    }

    @Override
    protected void jobCreated(JobNode job, @Nullable JobNode parent) {
        super.jobCreated(job, parent);
        if (isEntry(job, parent)) {
            synchronized (entries) {
                entries.add(job);
            }
            if (job.isCompleted()) {
                // Its parent has cancelled it already.
                jobEnded(job, parent);
            }
        }
    }

    @Override
    protected void jobEnded(JobNode job, @Nullable JobNode parent) {
        super.jobEnded(job, parent);
        if (isEntry(job, parent)) {
            synchronized (entries) {
                entries.remove(job);
            }
        }
    }

    private boolean isEntry(JobNode job, @Nullable JobNode parent) {
        return (parent == null || parent.world() != this) && job.listedAs() == job;
    }

    public List<JobNode> entries() {
        synchronized (entries) {
            return List.copyOf(entries);
        }
    }

    /** The live coroutines of this world, parents first: all of them, or only those that are under no other. */
    public List<AbstractCoroutine> coroutines(boolean onlyOutermost) {
        List<AbstractCoroutine> found = new ArrayList<>();
        Deque<JobNode> pending = new ArrayDeque<>(entries());
        for (JobNode job = pending.pollFirst(); job != null; job = pending.pollFirst()) {
            if (job.world() != this || job.isCompleted() || job.listedAs() != job) {
                continue;
            }
            if (job instanceof AbstractCoroutine coroutine) {
                found.add(coroutine);
            }
            if (!onlyOutermost || !(job instanceof AbstractCoroutine)) {
                pending.addAll(childrenOfAllScopes(job));
            }
        }
        return found;
    }

    /** The failures that are on their way up, and wait for some child to end. */
    public List<Throwable> pendingFailures() {
        Set<Throwable> failures = new LinkedHashSet<>();
        for (AbstractCoroutine coroutine : coroutines(false)) {
            Fiber fiber = coroutine.fiber();
            for (AbstractCoroutine scope = fiber == null ? coroutine : fiber.scope();
                    scope != null;
                    scope = scope.outer()) {
                Optional.ofNullable(scope.pendingFailure()).ifPresent(failures::add);
            }
        }
        return List.copyOf(failures);
    }

    /** The children of a job, and of each scope that is nested on its stack. */
    static List<JobNode> childrenOfAllScopes(JobNode job) {
        List<JobNode> children = new ArrayList<>(job.childNodes());
        Fiber fiber = job instanceof AbstractCoroutine coroutine ? coroutine.fiber() : null;
        for (AbstractCoroutine scope = fiber == null ? null : fiber.scope();
                scope != null && scope != job;
                scope = scope.outer()) {
            children.addAll(scope.childNodes());
        }
        return children;
    }

    public void close() {
        open = false;
        recordWith(null);
        scheduler.close();
        // A scope in a static field keeps its world, and must not keep all the rest.
        synchronized (entries) {
            entries.clear();
        }
    }

    @Override
    public Engine engine() {
        if (scheduler.includesThreads()) {
            // A mounted coroutine suspends without parking, so no hook would tell of that.
            return Engine.PORTABLE;
        }
        return attachedAgent ? Engine.afterAttaching() : Engine.current();
    }

    @Override
    public boolean isOpen() {
        return open;
    }

    @Override
    protected long nanoTime() {
        return scheduler.nowNanos();
    }

    @Override
    protected long blockingNanoTime() {
        return scheduler.includesThreads() ? scheduler.nowNanos() : super.blockingNanoTime();
    }

    /** With threads, a plain one waits on a loop of its own, as it does outside tests. */
    @Override
    public @Nullable EventLoop sharedLoop() {
        return scheduler.includesThreads() && (Fiber.current() == null || !blockingPolicy.hasCoroutineBody())
                ? null
                : this;
    }

    @Override
    protected boolean answersForUncaughtFailures() {
        return open && failsOnUncaught;
    }

    /** Where such a failure only warns, the thread's handler must hear of it too. */
    public void failOnUncaught(boolean fails) {
        failsOnUncaught = fails;
    }

    @Override
    public DisposableHandle startDriving() {
        return scheduler.startDriving();
    }

    @Override
    public boolean isDriven() {
        return scheduler.isDriven();
    }

    @Override
    public void onCallerInterrupted(InterruptedException interrupt) {
        onInterrupt.run();
    }

    @Override
    public Runnable next() throws InterruptedException {
        return scheduler.next();
    }

    @Override
    public AbstractDispatcher dispatcher() {
        return own;
    }

    @Override
    public boolean serves(AbstractDispatcher dispatcher) {
        return dispatcher instanceof VirtualDispatcher scheduled
                && scheduled.scheduler() == scheduler
                && scheduled.alwaysQueues();
    }

    /** The test's thread stays free, so that it can report a coroutine that never gives its thread back. */
    @Override
    public boolean runsOnCaller() {
        return false;
    }
}
