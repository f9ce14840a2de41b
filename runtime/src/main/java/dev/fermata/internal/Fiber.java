package dev.fermata.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.blocking.BlockingCallTracker;
import dev.fermata.internal.engine.CurrentFiber;
import dev.fermata.internal.engine.Engine;
import dev.fermata.internal.engine.Strand;
import dev.fermata.internal.stack.StackReserve;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.internal.util.UnwindError;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import org.jspecify.annotations.Nullable;

/** The stack on which a coroutine and its nested scopes run. Running it as a {@link Task} gives it one turn. */
public abstract class Fiber implements Task {

    static {
        // The agent's hooks ask for the current fiber in places where no class may be loaded.
        var unused = CurrentFiber.get();
    }

    private static final AtomicIntegerFieldUpdater<Fiber> PHASE =
            AtomicIntegerFieldUpdater.newUpdater(Fiber.class, "phase");
    /** Zero, so that a new fiber has it without a volatile write. */
    private static final int WOKEN = 0;

    private static final int RUNNING = 1;
    private static final int SUSPENDED = 2;

    /*
     * RUNNING -> SUSPENDED -> WOKEN -> RUNNING: the waker schedules the fiber.
     * RUNNING -> WOKEN -> RUNNING: woken before it had left its thread, so whoever sees it leave schedules it.
     * Either way it is scheduled once, and never while it still runs. Each wait is woken once, as Suspension ensures.
     */
    private volatile int phase;

    // Written during the fiber's own turn, and published by phase. Dumps read them racily, and may see them stale.
    private AbstractCoroutine scope;
    private AbstractDispatcher dispatcher;
    private @Nullable AbstractDispatcher lentBy;
    private @Nullable DispatcherThreadState threadState;
    private int suspensions;
    private boolean mustQueue;

    /** Whether this fiber has opened its thread's queue of unconfined coroutines in this turn, and so must run them. */
    private boolean leadsUnconfined;

    /** Set while it does. Another thread may read it stale, since that one then fails the test of the thread state. */
    private boolean runsOthers;

    /** True while the coroutine's own code runs, and not the runtime's hand-over or somebody else's task. */
    protected boolean executing;

    /** Whether the present turn was given by a dispatcher, and not by a caller who waits for it to end. */
    boolean dispatched;

    /** True while the block of a {@code suspendCancellable} runs, when a wait is already open. */
    boolean registering;

    /** How many {@code allowBlocking} blocks are on the stack. */
    int blockingAllowances;

    /** Made when the first hook fires on this fiber. */
    @Nullable
    BlockingCallTracker<Fiber> blockingCall;

    private volatile @Nullable Suspension<?> waiter;
    private volatile boolean abandoned;

    protected Fiber(AbstractCoroutine root) {
        scope = root;
        dispatcher = root.dispatcher;
    }

    /** The fiber that owns the calling thread, even if it is between turns. */
    public static @Nullable Fiber ofThread() {
        return (Fiber) CurrentFiber.get();
    }

    protected static void setOfThread(@Nullable Fiber fiber) {
        CurrentFiber.set(fiber);
    }

    /** The calling coroutine's fiber, if the caller is a coroutine. */
    public static @Nullable Fiber current() {
        Fiber fiber = ofThread();
        return fiber != null && fiber.executing ? fiber : null;
    }

    /** The dispatcher that gave the turn which the calling thread is in, or is winding up. */
    public static @Nullable AbstractDispatcher dispatcherOfTurn() {
        Fiber fiber = ofThread();
        return fiber != null && fiber.isRunning() ? fiber.lentBy : null;
    }

    /** Begins an operation that only a coroutine may call. */
    public static Fiber require(String operation) {
        StackReserve.checkForScope();
        return requireToRead(operation);
    }

    /** As {@link #require}, for a call that only waits. */
    public static Fiber requireToWait(String operation) {
        StackReserve.checkForStep();
        return requireToRead(operation);
    }

    /** As {@link #require}, for a call that changes nothing, and that loops make often. */
    public static Fiber requireToRead(String operation) {
        Fiber fiber = current();
        if (fiber == null) {
            throw UsageErrors.outsideCoroutine(operation);
        }
        return fiber;
    }

    /** Leaves the thread until the next turn, and sees to {@link #afterLeaving}. Returns false if the fiber is pinned. */
    protected abstract boolean leave();

    /** Gives the fiber one turn. */
    protected abstract void takeTurn(@Nullable Fiber host);

    /** Runs the call on the thread that lends itself to this fiber. Returns false if the fiber is pinned. */
    public abstract boolean runOnLender(Runnable call);

    public abstract @Nullable Strand strand();

    /** Null until the fiber first runs. */
    public abstract @Nullable Thread thread();

    @Override
    public final void run() {
        Engine.prepareCallingThread();
        runPrepared();
    }

    /** For a loop that has called {@link Engine#prepareCallingThread} once for all of its tasks. */
    protected static void runOnPreparedThread(Runnable task) {
        if (task instanceof Fiber fiber) {
            fiber.runPrepared();
        } else {
            task.run();
        }
    }

    private void runPrepared() {
        Fiber host = ofThread();
        boolean hostWasExecuting = host != null && host.executing;
        beginTurn(host != null ? host.threadState() : DispatcherThreadState.ofThread(), !hostWasExecuting);
        if (hostWasExecuting) {
            lentBy = requireNonNull(host).lentBy;
            host.executing = false;
        }
        try {
            takeTurn(host);
        } finally {
            if (hostWasExecuting) {
                requireNonNull(host).executing = true;
            }
        }
    }

    protected final void beginTurn(DispatcherThreadState newThreadState, boolean byDispatcher) {
        threadState = newThreadState;
        dispatched = byDispatcher;
        lentBy = byDispatcher ? dispatcher : null;
        PHASE.lazySet(this, RUNNING);
    }

    /** Called once the fiber is off its thread, and so safe to run elsewhere. */
    protected final void afterLeaving() {
        if (phase == WOKEN || !PHASE.compareAndSet(this, RUNNING, SUSPENDED)) {
            schedule();
        }
    }

    final void wake() {
        if (wakeWithoutScheduling()) {
            schedule();
        } else if (runsOthers && DispatcherThreadState.current() == threadState) {
            // One of the others has woken it, so it takes its place behind those that wait already.
            threadState().runUnconfined(this);
        }
    }

    /** Makes unconfined coroutines wait for this one, as they would if it had begun its turn unconfined. */
    public final void beginUnconfined() {
        leadsUnconfined |= threadState().openUnconfined();
    }

    /** Runs those that have waited for this one since {@link #beginUnconfined}, if any still do. */
    public final void endUnconfined() {
        if (leadsUnconfined) {
            runOthersUntilOwnPlace();
            closeUnconfined();
        }
    }

    private void runOthersUntilOwnPlace() {
        runsOthers = true;
        for (Fiber next = threadState().pollUnconfined();
                next != null && next != this;
                next = threadState().pollUnconfined()) {
            next.run();
        }
        runsOthers = false;
    }

    private void closeUnconfined() {
        leadsUnconfined = false;
        threadState().closeUnconfined();
    }

    final boolean isRunningOthers() {
        return runsOthers;
    }

    /** Returns true if the caller now has the duty to run or schedule the fiber. */
    final boolean wakeWithoutScheduling() {
        JobEvent.WOKEN.record(scope, null);
        return PHASE.getAndSet(this, WOKEN) == SUSPENDED;
    }

    public final void schedule() {
        boolean queue = mustQueue || dispatcher.needsDispatch();
        mustQueue = false;
        if (queue) {
            dispatcher.dispatch(this);
        } else {
            DispatcherThreadState.current().runUnconfined(this);
        }
    }

    @Override
    public final void rejected(CancellationException cause) {
        AbstractCoroutine victim = scope;
        // A scope whose end has woken the fiber is past cancelling.
        while (victim.isCompleted() && victim.outer() != null) {
            victim = requireNonNull(victim.outer());
        }
        victim.cancel(cause);
        scope.world().route(PoolDispatcher.IO).dispatch(this);
    }

    /** Suspends until the waiter is woken, unless it has been already. */
    final void suspendFor(Suspension<?> wait) {
        waiter = wait;
        JobEvent.LEAVING.record(scope, this);
        if (abandoned) {
            wait.cancel(new UnwindError());
        }
        if (leadsUnconfined && phase != WOKEN) {
            runOthersUntilOwnPlace();
            if (phase != WOKEN) {
                closeUnconfined();
            }
        }
        if (phase == WOKEN || !suspend()) {
            if (phase != WOKEN) {
                wait.cancel(whyPinned());
            }
            while (phase != WOKEN) {
                // A waker has claimed the waiter, and is a few instructions from waking it.
                Thread.onSpinWait();
            }
            phase = RUNNING;
        }
        JobEvent.RESUMED.record(scope, this);
        waiter = null;
    }

    /** What to throw when the fiber has just failed to leave its thread. */
    public final Throwable whyPinned() {
        Strand own = strand();
        return own != null && own.wasTooDeepToSuspend() ? UsageErrors.tooDeepToSuspend() : UsageErrors.pinned();
    }

    private boolean suspend() {
        executing = false;
        BlockingCallTracker<Fiber> interrupted = blockingCall;
        blockingCall = null;
        suspensions++;
        boolean left = leave();
        if (!left) {
            suspensions--;
        }
        blockingCall = interrupted;
        executing = true;
        return left;
    }

    /** Goes to the back of the dispatcher's queue. Not a cancellation point. */
    public final void reschedule() {
        if (abandoned) {
            throw new UnwindError();
        }
        if (registering) {
            throw UsageErrors.suspendedWhileRegistering();
        }
        if (!tryReschedule()) {
            throw Unchecked.rethrow(whyPinned());
        }
    }

    /** As {@link #reschedule}, but returns false if the fiber is pinned, and works while it is being unwound. */
    public final boolean tryReschedule() {
        if (leadsUnconfined && dispatcher.isUnconfined()) {
            threadState().runUnconfined(this);
            runOthersUntilOwnPlace();
            return true;
        }
        endUnconfined();
        mustQueue = !dispatcher.isUnconfined();
        JobEvent.LEAVING.record(scope, this);
        PHASE.lazySet(this, WOKEN);
        boolean left = suspend();
        JobEvent.RESUMED.record(scope, this);
        if (left) {
            return true;
        }
        mustQueue = false;
        phase = RUNNING;
        return false;
    }

    public final void yieldNow() {
        scope.checkCancellation();
        if (!dispatcher.isUnconfined() || threadState().hasUnconfinedWaiting()) {
            reschedule();
            scope.checkCancellation();
        }
    }

    /** The innermost scope, for code that polls it in a loop that may never suspend. */
    public AbstractCoroutine polledScope() {
        return scope;
    }

    /** Whether the runtime itself is interrupting this fiber's thread, which must then not count as the program's interrupt. */
    public void expectOwnInterrupt(boolean expected) {}

    /** Tells the world that the coroutine is about to use something that others share. */
    public final void mayPreempt() {
        if (!registering) {
            scope.world().mayPreempt(this);
        }
    }

    /** Makes the present wait and every later one throw, cancellable or not, so that the stack unwinds. */
    public final void abandon() {
        abandoned = true;
        Suspension<?> wait = waiter;
        if (wait != null) {
            wait.cancel(new UnwindError());
        }
    }

    public final void enter(AbstractCoroutine innermost) {
        scope = innermost;
    }

    /** Sets the dispatcher of the next turn. */
    public final void belongTo(AbstractDispatcher next) {
        dispatcher = next;
    }

    public final AbstractCoroutine scope() {
        return scope;
    }

    public final AbstractDispatcher dispatcher() {
        return dispatcher;
    }

    final DispatcherThreadState threadState() {
        return requireNonNull(threadState);
    }

    public final void setExecuting(boolean ownCode) {
        executing = ownCode;
    }

    public final void setRegistering(boolean inBlock) {
        registering = inBlock;
    }

    /** How many turns have ended. */
    public final int suspensions() {
        return suspensions;
    }

    public final boolean isRunning() {
        return phase == RUNNING;
    }

    /** Whether the coroutine's own code has the thread. Another thread may see this stale. */
    public final boolean isExecuting() {
        return isRunning() && executing;
    }

    /** Whether the present turn came from the dispatcher's queue, so that ending it early lets no caller go on early. */
    public final boolean wasDispatched() {
        return dispatched;
    }

    /** What the fiber is suspended for. Null if it runs or is ready to. */
    public final @Nullable Suspension<?> waiter() {
        return phase == SUSPENDED ? waiter : null;
    }

    /** For the fiber itself: the wait that it is beginning or ending, if it is not merely queueing. */
    final @Nullable Suspension<?> latestWait() {
        return waiter;
    }

    @Override
    public final Fiber fiber() {
        return this;
    }
}
