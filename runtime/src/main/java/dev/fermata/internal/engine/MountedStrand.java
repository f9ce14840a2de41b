package dev.fermata.internal.engine;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A virtual thread that is its own scheduler, so that its lender is its carrier.
 *
 * <p>The carrier stays with the strand through every park and contended monitor. So a strand that waits for a lock
 * always has a carrier to run on, and no lock can be handed to a strand whose carrier waits for that same lock.
 */
final class MountedStrand implements Strand, Executor {
    /** Set before the first strand starts, so every strand's thread sees it. Until then the JDK may be closed to us. */
    private static boolean anyMade;

    private final Thread thread;

    /** See {@link CurrentFiber}. */
    @Nullable
    Object fiber;

    /** The JDK's task that mounts the thread. Set by the first {@link #execute}, which {@code start} makes. */
    private @Nullable Runnable mount;

    /**
     * Set by the strand just before it yields, and cleared by the carrier just before it mounts. A waker whose call counts has
     * seen the thread parked, and so sees this cleared.
     */
    private boolean yielding;

    /** Set by any thread when the JDK wants the thread mounted. A spurious mount does nothing, so repeats are safe. */
    private volatile boolean runnable;

    private volatile @Nullable Thread parkedCarrier;
    private @Nullable Runnable call;
    private boolean overflowed;

    MountedStrand(Runnable body) {
        thread = JdkInternals.newVirtualThread(this, body);
        noteMade();
    }

    private static void noteMade() {
        // Every thread reads it all the time, so it is written only once.
        if (!anyMade) {
            anyMade = true;
        }
    }

    /** The strand whose thread calls this. A thread that has only inherited the strand as its scheduler gets null. */
    static @Nullable MountedStrand current() {
        Thread self = Thread.currentThread();
        return anyMade && JdkInternals.schedulerOf(self) instanceof MountedStrand strand && strand.thread == self
                ? strand
                : null;
    }

    /** Called by wakers and by the JDK's own service threads, so it takes no lock and never throws. */
    @Override
    public void execute(Runnable task) {
        if (mount == null) {
            mount = task;
        } else if (task != mount) {
            // A virtual thread made by the coroutine, a socket poller perhaps, has inherited this scheduler.
            JdkInternals.DEFAULT_SCHEDULER.execute(task);
        } else if (!yielding) {
            runnable = true;
            LockSupport.unpark(parkedCarrier);
        }
    }

    @Override
    public void resume(@Nullable Strand host) {
        if (!VirtualThreads.isVirtual(Thread.currentThread())) {
            carry();
        } else if (!(host instanceof MountedStrand && host.runOnLender(this::carry))) {
            // Only a platform thread can mount, and this thread's own carrier is out of reach.
            ElasticPool.HELPERS.runAndWait(this::carry);
        }
    }

    private void carry() {
        // Mounting clears the carrier's interrupt flag.
        boolean interrupted = Thread.interrupted();
        if (mount == null) {
            thread.start();
        }
        Runnable step = requireNonNull(mount);
        boolean passedOn = false;
        while (true) {
            yielding = false;
            step.run();
            if (yielding) {
                Runnable asked = call;
                if (asked == null) {
                    break;
                }
                call = null;
                asked.run();
                interrupted |= Thread.interrupted();
            } else if (thread.isAlive()) {
                interrupted |= awaitRunnable(interrupted, passedOn);
                passedOn = interrupted;
            } else {
                break;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /** Waits out a blocking call, passing the carrier's interrupt on to it, once in a turn. Returns whether there is one. */
    private boolean awaitRunnable(boolean interruptedBefore, boolean passedOnBefore) {
        boolean interrupted = interruptedBefore;
        boolean passedOn = passedOnBefore;
        parkedCarrier = Thread.currentThread();
        while (true) {
            interrupted |= InterruptWatch.takeOnThisThread();
            if (interrupted && !passedOn) {
                passedOn = true;
                thread.interrupt();
            }
            if (runnable) {
                break;
            }
            LockSupport.park(this);
        }
        parkedCarrier = null;
        runnable = false;
        return interrupted;
    }

    @Override
    @SuppressWarnings("ThreadPriorityCheck") // Yielding is how a virtual thread returns to its scheduler.
    public boolean suspend() {
        yielding = true;
        overflowed = false;
        try {
            Thread.yield();
        } catch (StackOverflowError tooDeep) {
            // HotSpot copies frames by a recursion of its own, so no reserve of a fixed size is enough.
            overflowed = true;
        }
        if (yielding) {
            // No carrier cleared the flag, so the thread never left this one.
            yielding = false;
            return false;
        }
        return true;
    }

    @Override
    public boolean runOnLender(Runnable call) {
        this.call = call;
        boolean ran = suspend();
        this.call = null;
        return ran;
    }

    @Override
    public boolean wasTooDeepToSuspend() {
        return overflowed;
    }

    @Override
    public Thread thread() {
        return thread;
    }
}
