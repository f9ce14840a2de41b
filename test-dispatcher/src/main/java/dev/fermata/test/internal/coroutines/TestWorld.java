package dev.fermata.test.internal;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.Computation;
import dev.fermata.DisposableHandle;
import dev.fermata.internal.BlockingCall;
import dev.fermata.internal.Coroutine;
import dev.fermata.internal.Dispatcher;
import dev.fermata.internal.DispatcherView;
import dev.fermata.internal.EventLoop;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.JobNode;
import dev.fermata.internal.MainDispatcher;
import dev.fermata.internal.PoolDispatcher;
import dev.fermata.internal.RealTimers;
import dev.fermata.internal.Scopes;
import dev.fermata.internal.Timers;
import dev.fermata.internal.World;
import dev.fermata.internal.engine.Engine;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Owns the jobs of one test, and puts every dispatcher that they name onto the test's scheduler. */
public final class TestWorld extends World implements EventLoop {
    private final VirtualScheduler scheduler;
    private final BlockingPolicy blockingPolicy;
    private final boolean attachedAgent;
    private final Runnable onInterrupt;
    private final ScheduledDispatcher own;
    private final Map<Dispatcher, Dispatcher> routes = new ConcurrentHashMap<>();

    /** The jobs whose parent is not in this world, oldest first. Guarded by itself. */
    private final Set<JobNode> entries = new LinkedHashSet<>();

    private volatile boolean open = true;

    TestWorld(VirtualScheduler scheduler, BlockingPolicy blockingPolicy, boolean attachedAgent, Runnable onInterrupt) {
        this.onInterrupt = onInterrupt;
        this.scheduler = scheduler;
        this.blockingPolicy = blockingPolicy;
        this.attachedAgent = attachedAgent;
        this.own = ScheduledDispatcher.parallel(scheduler, "Test");
    }

    public static TestWorld ofCaller(String operation) {
        if (Fiber.require(operation).scope().world() instanceof TestWorld world) {
            return world;
        }
        throw new IllegalStateException(
                operation + " was called outside a coroutine test. Use @CoroutineTest or runTest.");
    }

    public BlockingPolicy blockingPolicy() {
        return blockingPolicy;
    }

    public long currentTime() {
        return scheduler.currentTime();
    }

    public <T extends @Nullable Object> T realTime(Computation<T, ?> body) {
        DisposableHandle held = holdClock(Fiber.require("realTime").scope(), "a realTime block");
        try {
            return Scopes.withContext(new Timers.Choice(RealTimers.SHARED), () -> BlockingCall.allow(body));
        } finally {
            held.dispose();
        }
    }

    @Override
    public DisposableHandle holdClock(Coroutine worker, String work) {
        VirtualScheduler.Hold hold = scheduler.hold(worker, work);
        return () -> scheduler.release(hold);
    }

    @Override
    protected Dispatcher route(Dispatcher wanted) {
        if (wanted.timers() instanceof VirtualScheduler) {
            return wanted;
        }
        Dispatcher known = routes.get(wanted);
        if (known != null) {
            return known;
        }
        Dispatcher made = standInFor(wanted);
        return requireNonNullElse(routes.putIfAbsent(wanted, made), made);
    }

    private Dispatcher standInFor(Dispatcher wanted) {
        if (wanted instanceof DispatcherView view) {
            return view.over(route(view.base()));
        }
        if (wanted == PoolDispatcher.DEFAULT) {
            return ScheduledDispatcher.parallel(scheduler, wanted.toString());
        }
        if (wanted == MainDispatcher.QUEUED) {
            return ScheduledDispatcher.serial(scheduler, wanted.toString());
        }
        if (wanted == MainDispatcher.IMMEDIATE) {
            return ((ScheduledDispatcher) route(MainDispatcher.QUEUED)).immediate();
        }
        return wanted.isUnconfined()
                ? ScheduledDispatcher.unconfined(scheduler, wanted.toString())
                : new RealWorkDispatcher(scheduler, wanted);
    }

    /** On a pool, another thread could act just before this one does. An exploring schedule gets to try that. */
    @Override
    protected void mayPreempt(Fiber fiber) {
        if (scheduler.explores()
                && fiber.wasDispatched()
                && Step.queueOf(fiber.dispatcher()) == null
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

    List<JobNode> entries() {
        synchronized (entries) {
            return List.copyOf(entries);
        }
    }

    /** The live coroutines of this world, parents first: all of them, or only those that are under no other. */
    List<Coroutine> coroutines(boolean onlyOutermost) {
        List<Coroutine> found = new ArrayList<>();
        Deque<JobNode> pending = new ArrayDeque<>(entries());
        for (JobNode job = pending.pollFirst(); job != null; job = pending.pollFirst()) {
            if (job.world() != this || job.isCompleted() || job.listedAs() != job) {
                continue;
            }
            if (job instanceof Coroutine coroutine) {
                found.add(coroutine);
            }
            if (!onlyOutermost || !(job instanceof Coroutine)) {
                pending.addAll(childrenOfAllScopes(job));
            }
        }
        return found;
    }

    /** The children of a job, and of each scope that is nested on its stack. */
    static List<JobNode> childrenOfAllScopes(JobNode job) {
        List<JobNode> children = new ArrayList<>(job.childNodes());
        Fiber fiber = job instanceof Coroutine coroutine ? coroutine.fiber() : null;
        for (Coroutine scope = fiber == null ? null : fiber.scope();
                scope != null && scope != job;
                scope = scope.outer()) {
            children.addAll(scope.childNodes());
        }
        return children;
    }

    void close() {
        open = false;
        scheduler.close();
        // A scope in a static field keeps its world, and must not keep all the rest.
        synchronized (entries) {
            entries.clear();
        }
    }

    @Override
    protected Engine engine() {
        return attachedAgent ? Engine.afterAttaching() : Engine.current();
    }

    @Override
    protected boolean isOpen() {
        return open;
    }

    @Override
    protected long nanoTime() {
        return scheduler.nowNanos();
    }

    @Override
    protected EventLoop sharedLoop() {
        return this;
    }

    @Override
    protected boolean answersForUncaughtFailures() {
        return open;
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
    public Dispatcher dispatcher() {
        return own;
    }

    @Override
    public boolean serves(Dispatcher dispatcher) {
        return dispatcher instanceof ScheduledDispatcher scheduled
                && scheduled.scheduler() == scheduler
                && scheduled.alwaysQueues();
    }

    /** The test's thread stays free, so that it can report a coroutine that never gives its thread back. */
    @Override
    public boolean runsOnCaller() {
        return false;
    }
}
