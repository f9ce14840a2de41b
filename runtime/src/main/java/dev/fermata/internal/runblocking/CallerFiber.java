package dev.fermata.internal.runblocking;

import static java.util.Objects.requireNonNull;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.DispatcherThreadState;
import dev.fermata.internal.EventLoop;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.JobEvent;
import dev.fermata.internal.engine.Engine;
import dev.fermata.internal.engine.Handoff;
import dev.fermata.internal.engine.InterruptWatch;
import dev.fermata.internal.engine.Strand;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The fiber of a {@code runBlocking} or of a test's body: it borrows the calling thread.
 *
 * <p>While it is suspended at home, that thread drives the event loop. When it is away on another dispatcher, or cannot
 * carry the other coroutines, a backup driver drives the loop, until the loop's next task is this fiber. So exactly one thread
 * drives the loop at any time: the backup driver if there is one, and else the caller.
 */
public final class CallerFiber extends Fiber {
    private final AbstractCoroutine root;
    private final @Nullable EventLoop loop;
    private final Thread caller = Thread.currentThread();
    private final Handoff handoff = new CallerHandoff(caller);
    private final DispatcherThreadState ownThreadState =
            new DispatcherThreadState(DispatcherThreadState.current().thread);

    private final AtomicReference<@Nullable BackupDriver> backupDriver = new AtomicReference<>();
    private final boolean carriesOthers;

    /** Not null once the body has begun. */
    private @Nullable InterruptWatch interrupts;

    private boolean cancelledByInterrupt;
    private boolean ended;

    CallerFiber(AbstractCoroutine root, @Nullable EventLoop loop) {
        super(root);
        this.root = root;
        this.loop = loop;
        this.carriesOthers =
                loop != null && loop.runsOnCaller() && root.world().engine().canLendCurrentThread();
    }

    /** Runs the body as this fiber, and leaves the thread as it was found. */
    void drive(Runnable body) {
        DisposableHandle driving = loop == null ? () -> {} : loop.startDriving();
        Fiber outer = ofThread();
        setOfThread(this);
        beginTurn(ownThreadState, true);
        InterruptWatch watch = InterruptWatch.start(false);
        interrupts = watch;
        JobEvent.STARTED.record(root, this);
        executing = true;
        try {
            body.run();
        } finally {
            if (loop != null && backupDriver.get() != null) {
                belongTo(loop.dispatcher());
                tryReschedule();
            }
            executing = false;
            JobEvent.RETURNED.record(root, null);
            ended = true;
            handoff.release();
            driving.dispose();
            setOfThread(outer);
            watch.stop();
            if (watch.take() && !(root.failure() instanceof InterruptedException)) {
                caller.interrupt();
            }
        }
    }

    @Override
    protected boolean leave() {
        boolean drivesLoop = loop != null && backupDriver.get() == null;
        interrupts().renew();
        boolean lent = handoff.isLent();
        handoff.release();
        if (!lent) {
            afterLeaving();
            if (handoff.isOwnersTurn() && !handoff.isLent() && drivesLoop) {
                // Resumed in place, so the loop is still the caller's.
                return true;
            }
        }
        if (drivesLoop) {
            EventLoop home = requireNonNull(loop);
            Runnable first = null;
            if (home.serves(dispatcher())) {
                first = driveLoop(home);
                if (first == this) {
                    beginTurn(ownThreadState, true);
                    return true;
                }
            }
            appoint(null, new BackupDriver(home, first));
            handoff.spinForTurn();
        }
        cancelIfInterrupted();
        handoff.awaitTurn(this::cancelIfInterrupted);
        interrupts().setListening(false);
        return true;
    }

    /** Returns the first task that the caller may not run, which in the end is this fiber. */
    private Runnable driveLoop(EventLoop home) {
        boolean carried = false;
        while (true) {
            cancelIfInterrupted();
            try {
                Runnable task = home.next();
                if (task == this || !carriesOthers) {
                    // After carrying, news of an interrupt that was wiped may still be on its way.
                    interrupts().setListening(carried && Engine.mayMount());
                    return task;
                }
                if (!carried) {
                    carried = true;
                    prepareToCarry();
                }
                runOnPreparedThread(task);
            } catch (InterruptedException e) {
                caller.interrupt();
            }
        }
    }

    private void prepareToCarry() {
        Engine.prepareCallingThread();
        interrupts().setListening(Engine.mayMount());
    }

    @Override
    public void expectOwnInterrupt(boolean expected) {
        interrupts().setDeaf(expected);
    }

    private InterruptWatch interrupts() {
        return requireNonNull(interrupts);
    }

    private void cancelIfInterrupted() {
        if (interrupts().take() && !cancelledByInterrupt) {
            cancelledByInterrupt = true;
            // The fiber may have been given its next turn, and another thread state, so this work gets a thread state
            // apart.
            setOfThread(null);
            InterruptedException interrupt =
                    new InterruptedException("The thread that runs " + root.label() + " was interrupted");
            if (loop != null) {
                loop.onCallerInterrupted(interrupt);
            }
            root.fail(interrupt);
            setOfThread(this);
        }
    }

    @Override
    protected void takeTurn(@Nullable Fiber host) {
        if (Thread.currentThread() == caller) {
            // A dispatcher has run the fiber in place, while it was still leaving.
            handoff.give();
            return;
        }
        handoff.lend(false);
        if (!ended) {
            afterLeaving();
        }
    }

    /** Leaves a backup driver that is stuck in some coroutine behind, and lets another drive the loop. */
    public void replaceBackupDriver() {
        BackupDriver stuck = backupDriver.get();
        if (stuck != null && stuck.inTask.compareAndSet(true, false)) {
            appoint(stuck, new BackupDriver(stuck.home, null));
        }
    }

    private void appoint(@Nullable BackupDriver previous, BackupDriver next) {
        if (backupDriver.compareAndSet(previous, next)) {
            root.world().helpers().execute(next);
        }
    }

    private final class BackupDriver implements Runnable {
        final EventLoop home;

        /** Whoever clears it decides who goes on: this backup driver, or the one that replaces it. */
        final AtomicBoolean inTask = new AtomicBoolean();

        private @Nullable Runnable first;

        BackupDriver(EventLoop home, @Nullable Runnable first) {
            this.home = home;
            this.first = first;
        }

        @Override
        public void run() {
            DisposableHandle entered = root.world().enter();
            try {
                for (Runnable task = next(); task != CallerFiber.this; task = next()) {
                    inTask.lazySet(true);
                    // A helper's thread holds no monitor here.
                    runOnPreparedThread(task);
                    if (!inTask.compareAndSet(true, false)) {
                        return;
                    }
                }
            } finally {
                entered.dispose();
            }
            backupDriver.set(null);
            beginTurn(ownThreadState, true);
            handoff.give();
        }

        private Runnable next() {
            Runnable task = first;
            first = null;
            while (task == null) {
                try {
                    task = home.next();
                } catch (InterruptedException ignored) {
                    // Only the caller's interrupts cancel anything.
                }
            }
            return task;
        }
    }

    @Override
    public boolean runOnLender(Runnable call) {
        if (handoff.isLent()) {
            handoff.runOnLender(call);
        } else {
            setOfThread(null);
            try {
                call.run();
            } finally {
                setOfThread(this);
            }
        }
        return true;
    }

    /** Whether the fiber's dispatcher is the loop's, so that the caller needs nobody's leave to begin. */
    boolean isAtHome() {
        return loop != null && loop.dispatcher() == dispatcher();
    }

    @Override
    public @Nullable Strand strand() {
        return null;
    }

    @Override
    public Thread thread() {
        return caller;
    }
}
