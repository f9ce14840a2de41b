package dev.fermata.test.internal.threads;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.engine.Handoff;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.test.internal.jdk.ThreadInternals;
import dev.fermata.test.internal.scheduler.CoroutineSteps;
import dev.fermata.test.internal.scheduler.Step;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One wait of a thread, and the step that is its next turn. Wakers, the clock and interrupts race to end it, and one wins. It is posted
 * to the driver when it begins and when it ends. The thread goes on only once it is granted.
 */
final class ThreadWait extends Step implements Runnable {
    static final long UNTIMED = -1;

    enum Kind {
        /** For nothing but a turn. */
        TURN,
        /** The same, for a thread that is new to the run, and is not yet inside a hook. */
        FIRST_TURN,
        /** The thread has ended. */
        END,
        /** A carrier has no task. */
        TASK,
        PARK,
        SLEEP,
        /** A step of the clock for a loop that spins. */
        SPIN,
        /** The thread has computed for so long that it lost the turn. It goes on once the clock has moved, or may not. */
        BUSY,
        NOTIFICATION,
        MONITOR,
        SOCKET,
        /** Until all others wait. */
        IDLE;

        boolean isInterruptible() {
            return this == PARK || this == SLEEP || this == NOTIFICATION;
        }

        /** Whether the program has asked to wait for something, and not the scheduler for a turn. */
        boolean endsComputing() {
            return isInterruptible() || this == SOCKET || this == TASK || this == IDLE;
        }
    }

    enum Outcome {
        WOKEN,
        TIMED_OUT,
        INTERRUPTED,
        /** The run has let go of the thread. */
        RELEASED
    }

    private static final int WAITING = 0;
    private static final int BEING_GRANTED = 1;
    private static final int GRANTED = 2;

    final ThreadActor actor;
    final Kind kind;
    final @Nullable Object subject;
    final long nanos;
    final long realStartNanos = System.nanoTime();

    // Set before the wait is posted.
    List<Object> heldMonitors = List.of();

    /** Whether the thread is in the subject's real {@code wait}, which alone lets go of a monitor. */
    boolean insideMonitor;

    /** Whether it goes on a turn that has begun, as a coroutine does that of its carrier. Then it comes next, and is no choice. */
    boolean continuesTurn;

    /** Whose wait the timeline shows it as, and since when in virtual time. Set before it is published. */
    @Nullable
    List<Object> lane;

    long startNanos;

    /** The thread's interrupt flag, which must be clear for it to wait for real. */
    volatile boolean interrupted;

    private final AtomicReference<@Nullable Outcome> outcome = new AtomicReference<>();
    private final AtomicInteger grant = new AtomicInteger();

    // Confined to the driver.
    boolean seen;
    boolean queued;
    DisposableHandle timer = () -> {};

    private volatile @Nullable WaitPurpose purpose;

    // In a run that switches at accesses, set before the wait is posted.
    boolean paused;

    @Nullable
    AbstractCoroutine coroutine;

    @Nullable
    Object singleThread;

    @Nullable
    Object resource;

    ThreadWait(ThreadActor actor, Kind kind, @Nullable Object subject, long nanos) {
        this.actor = actor;
        this.kind = kind;
        this.subject = subject;
        this.nanos = nanos;
        continuesTurn = subject instanceof Handoff;
        if (kind == Kind.TURN || kind == Kind.FIRST_TURN) {
            outcome.set(Outcome.WOKEN);
        }
    }

    @Nullable
    Outcome outcome() {
        return outcome.get();
    }

    /** Whether it is for something, as a sleep is not, and gives up after a time. */
    boolean hasTimeout() {
        return subject != null && nanos != UNTIMED;
    }

    /** Returns false if it has ended already. */
    boolean end(Outcome how) {
        boolean first = outcome.compareAndSet(null, how);
        if (first) {
            actor.run.events.woken(this, how);
            actor.run.post(this);
        }
        return first;
    }

    /** Lets the thread go on. Notifying it would take the monitor, which a waiting thread may hold, so that is done by an interrupt. */
    void grant() {
        if (!grant.compareAndSet(WAITING, BEING_GRANTED)) {
            return;
        }
        if (actor.thread == Thread.currentThread()) {
            grant.set(GRANTED);
            return;
        }
        actor.granter = Thread.currentThread();
        if (insideMonitor) {
            ThreadInternals.interruptPlainly(actor.thread);
            grant.set(GRANTED);
        } else {
            grant.set(GRANTED);
            LockSupport.unpark(actor.thread);
        }
        if (actor.granter == Thread.currentThread()) {
            actor.granter = null;
        }
    }

    boolean isGranted() {
        return grant.get() == GRANTED;
    }

    boolean isBeingGranted() {
        return grant.get() != WAITING;
    }

    /** It reads the thread's stack, so it is for when the answer matters. */
    WaitPurpose purpose() {
        WaitPurpose known = purpose;
        if (known == null) {
            known = WaitPurpose.of(this);
            purpose = known;
        }
        return known;
    }

    @Override
    protected boolean isBackground() {
        return false;
    }

    @Override
    protected Runnable take() {
        return this;
    }

    @Override
    public void run() {
        throw new IllegalStateException("Only the run's own driver gives a thread its turn");
    }

    @Override
    protected @Nullable Object singleThread() {
        return singleThread;
    }

    @Override
    protected boolean isPaused() {
        return paused;
    }

    @Override
    public @Nullable Object resource() {
        return resource != null ? resource : subject;
    }

    @Override
    public Object actor() {
        return coroutine != null ? coroutine : actor.thread;
    }

    @Override
    public String actorName() {
        return nameOf(actor());
    }

    /** Of a thread or a coroutine. The JDK numbers threads and pools anew in each run, and every replay must print the same. */
    static String nameOf(Object threadOrCoroutine) {
        if (threadOrCoroutine instanceof AbstractCoroutine running) {
            return CoroutineSteps.nameOf(running);
        }
        String name = ((Thread) threadOrCoroutine).getName();
        return name.isEmpty() ? "thread" : name.replaceFirst("^(Thread|pool|Timer|ForkJoinPool)-\\d+", "$1");
    }

    @Override
    public String action() {
        String line = kind == Kind.FIRST_TURN ? null : Frames.userLine(Frames.format(actor.thread.getStackTrace()));
        return kind == Kind.FIRST_TURN ? "starts" : line == null ? "goes on" : "goes on at " + line;
    }

    /** The step that ends this wait when its time is over. */
    final class Expiry extends Step.Timer {
        ThreadWait ofWait() {
            return ThreadWait.this;
        }

        @Override
        public boolean isTimeout() {
            return purpose() == WaitPurpose.RESULT;
        }

        @Override
        protected boolean isBackground() {
            return purpose() == WaitPurpose.WORK || (purpose() == WaitPurpose.SCHEDULE && actor.thread.isDaemon());
        }

        @Override
        protected @Nullable Runnable take() {
            if (!outcome.compareAndSet(null, Outcome.TIMED_OUT)) {
                return null;
            }
            actor.run.events.woken(ThreadWait.this, Outcome.TIMED_OUT);
            queued = true;
            return ThreadWait.this;
        }

        @Override
        protected @Nullable Object singleThread() {
            return singleThread;
        }

        @Override
        public Object actor() {
            return ThreadWait.this.actor();
        }

        @Override
        public String actorName() {
            return ThreadWait.this.actorName();
        }

        @Override
        public String action() {
            return ThreadWait.this.action();
        }
    }
}
