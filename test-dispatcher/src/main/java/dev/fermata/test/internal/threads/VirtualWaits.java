package dev.fermata.test.internal.threads;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.internal.Fiber;
import dev.fermata.internal.FiberBlockingPolicy;
import dev.fermata.internal.engine.VirtualThreads;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.internal.util.UnwindError;
import dev.fermata.test.internal.jdk.SynchronizedMethods;
import dev.fermata.test.internal.jdk.ThreadInternals;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The JDK's waits, done on the scheduler, for the thread that calls them. Those that return a boolean return false to leave the
 * wait to the JDK. Inside them time is real.
 */
final class VirtualWaits {
    /** A turn often comes back within microseconds, which is less than parking costs. */
    private static final int SPINS = Runtime.getRuntime().availableProcessors() > 1 ? 300 : 0;

    private VirtualWaits() {}

    static boolean park(ThreadActor self, @Nullable Object blocker, long nanos) {
        if (self.permit.getAndSet(false)) {
            return true;
        }
        if (self.thread.isInterrupted() || nanos == 0) {
            // A loop around a park that returns at once is a spin.
            yieldTurn(self);
            return true;
        }
        // A condition sets its blocker apart from the park.
        Object subject = blocker != null ? blocker : LockSupport.getBlocker(self.thread);
        block(new ThreadWait(self, ThreadWait.Kind.PARK, subject, stretched(self, nanos)));
        return true;
    }

    static boolean sleep(ThreadActor self, long nanos) {
        long start = self.run.scheduler.nowNanos();
        if (nanos == 0) {
            yieldTurn(self);
        } else if (block(new ThreadWait(self, ThreadWait.Kind.SLEEP, null, stretched(self, nanos)))
                == ThreadWait.Outcome.RELEASED) {
            sleepOnForReal(self, nanos - (self.run.scheduler.nowNanos() - start));
        }
        if (Thread.interrupted()) {
            throw Unchecked.rethrow(new InterruptedException("sleep interrupted"));
        }
        return true;
    }

    private static void sleepOnForReal(ThreadActor self, long nanos) {
        if (self.fate == ThreadActor.Fate.RELEASED) {
            Unchecked.call(Unchecked.computation(() -> TimeUnit.NANOSECONDS.sleep(nanos)));
        } else if (!self.thread.isInterrupted()) {
            throw new UnwindError();
        }
    }

    /** Any wait but a tiny one ends a spin. */
    private static long stretched(ThreadActor self, long nanos) {
        if (nanos != ThreadWait.UNTIMED && nanos < SpinDetector.TINY_SLEEP_NANOS) {
            return Math.max(nanos, self.spins.onTinySleep());
        }
        self.spins.reset();
        return nanos;
    }

    static boolean waitOn(ThreadActor self, Object monitor, long nanos) {
        if (!Thread.holdsLock(monitor) || self.thread.isInterrupted()) {
            return false;
        }
        ThreadWait wait = new ThreadWait(self, ThreadWait.Kind.NOTIFICATION, monitor, stretched(self, nanos));
        wait.insideMonitor = true;
        self.lastMonitor = System.identityHashCode(monitor);
        self.run.monitorWaits.add(wait);
        // After a notification the flag stays set, since throwing would lose what no other waiter has had.
        boolean notified = block(wait) == ThreadWait.Outcome.WOKEN;
        self.run.monitorWaits.remove(wait);
        if (!notified && Thread.interrupted()) {
            throw Unchecked.rethrow(new InterruptedException());
        }
        return true;
    }

    /** Waits until no waiting thread holds the monitor, so that the JVM will not block this one. */
    static void enterMonitor(ThreadActor self, Object monitor) {
        giveWayAfterSlice(self);
        if (self.run.waits.holderOf(monitor) != null && !Thread.holdsLock(monitor)) {
            Fiber fiber = Fiber.current();
            FiberBlockingPolicy.began(fiber, "monitor");
            block(new ThreadWait(self, ThreadWait.Kind.MONITOR, monitor, ThreadWait.UNTIMED));
            FiberBlockingPolicy.ended(fiber);
            if (self.fate == ThreadActor.Fate.DOOMED) {
                // The JVM's own wait could not be ended.
                throw new UnwindError();
            }
        }
        self.monitors.add(monitor);
    }

    /** As {@link #enterMonitor}, if the method that is about to be called is synchronized. */
    static void beforeCall(ThreadActor self, Object receiver, String method) {
        giveWayAfterSlice(self);
        if (self.run.waits.holderOf(receiver) != null
                && SynchronizedMethods.isSynchronized(receiver.getClass(), method, null)) {
            enterMonitor(self, receiver);
        }
    }

    /** A thread that the JVM has blocked at a synchronized method gets the monitor out of turn. It gives that back until its turn. */
    static void enteredMonitor(ThreadActor self, Object monitor) {
        if (self.detached && self.run.detached.wasBlockedAt(self, monitor)) {
            ThreadWait wait = new ThreadWait(self, ThreadWait.Kind.MONITOR, monitor, ThreadWait.UNTIMED);
            wait.insideMonitor = true;
            block(wait);
        }

        self.monitors.add(monitor);
        giveWayAfterSlice(self);
    }

    /** A loop that polls under a monitor would starve those that it waits for. An explored one has a detector of its own. */
    private static void giveWayAfterSlice(ThreadActor self) {
        if (self.accesses == null
                && self.spins.endsSliceAtMonitor()
                && (self.run.waits.hasNews(true) || self.run.scheduler.hasReady())) {
            queueAgain(self);
        }
    }

    static void yieldTurn(ThreadActor self) {
        if (!pass(self, self.spins.onYield())
                && (self.spins.isAtEndOfBatch() || self.run.waits.hasNews(true) || self.run.scheduler.hasReady())) {
            giveWay(self);
        }
    }

    private static void giveWay(ThreadActor self) {
        AccessListener accesses = self.accesses;
        if (accesses != null) {
            accesses.points.yieldTurn();
        } else {
            queueAgain(self);
        }
    }

    static void spin(ThreadActor self) {
        if (!pass(self, self.spins.onYield()) && self.spins.isAtEndOfBatch()) {
            giveWay(self);
        }
    }

    /** A pool looks once at each thread that it starts. That is no spin, but a cached pool would grow for ever if its workers never ran. */
    static void beforeReadingState(ThreadActor self, Object thread) {
        if (self.spins.looksAgainAt(thread)) {
            spin(self);
        } else if (self.spins.endsBatchOfFirstLooks()) {
            giveWay(self);
        }
    }

    static void beforeReadingClock(ThreadActor self) {
        long step = self.spins.onReading();
        if (step > 0 && self.spins.outrunsRealTime()) {
            self.run.notes.computing.onOutrunningRealTime(self);
        }
        pass(self, step);
    }

    private static boolean pass(ThreadActor self, long nanos) {
        if (nanos > 0) {
            block(new ThreadWait(self, ThreadWait.Kind.SPIN, null, nanos));
        }
        return nanos > 0;
    }

    static void queueAgain(ThreadActor self) {
        block(new ThreadWait(self, ThreadWait.Kind.TURN, null, ThreadWait.UNTIMED));
    }

    /** Lets the thread that has just been given the next turn have it, and then goes on, ahead of all others. */
    static void lendTurn(ThreadActor self) {
        ThreadWait wait = new ThreadWait(self, ThreadWait.Kind.TURN, null, ThreadWait.UNTIMED);
        wait.continuesTurn = true;
        block(wait);
    }

    /** Every hook begins here, so that a thread which has run without a turn goes no further. */
    static void awaitOwnTurn(ThreadActor self, boolean rejoins) {
        ThreadWait first = self.wait;
        if (first != null) {
            self.run.watchIfVirtual(self);
            awaitGrant(first);
        }
        if (self.detached && rejoins && self.isScheduled()) {
            // A loop that came back for a plain turn at each hook would never let the clock move.
            block(new ThreadWait(
                    self, self.detachedAsBusy ? ThreadWait.Kind.BUSY : ThreadWait.Kind.TURN, null, ThreadWait.UNTIMED));
        }
    }

    /** Ends the thread's turn, and returns at its next. It returns with the interrupt flag that the program has given it. */
    static ThreadWait.Outcome block(ThreadWait wait) {
        ThreadActor self = wait.actor;
        AccessListener accesses = self.accesses;
        if (accesses != null) {
            accesses.beforeWait(wait);
        }
        wait.heldMonitors = self.monitors.held(wait.insideMonitor ? wait.subject : null);
        self.run.events.waits(wait);
        self.wait = wait;
        // A waker that has missed the wait has left its mark where these look.
        if (Thread.interrupted()) {
            noteInterrupt(wait);
        }
        if (wait.kind == ThreadWait.Kind.PARK && self.permit.getAndSet(false)) {
            wait.end(ThreadWait.Outcome.WOKEN);
        }
        self.run.endTurn(wait);
        if (!self.isScheduled()) {
            wait.end(ThreadWait.Outcome.RELEASED);
            wait.grant();
        }
        awaitGrant(wait);
        self.spins.onTurnAfter(System.nanoTime() - wait.realStartNanos);
        if (accesses != null) {
            accesses.afterWait(wait);
        }
        return requireNonNullElse(wait.outcome(), ThreadWait.Outcome.RELEASED);
    }

    static void noteInterrupt(ThreadWait wait) {
        wait.interrupted = true;
        if (wait.kind.isInterruptible()
                || (wait.kind == ThreadWait.Kind.SOCKET && VirtualThreads.isVirtual(wait.actor.thread))) {
            wait.end(ThreadWait.Outcome.INTERRUPTED);
        }
    }

    private static void awaitGrant(ThreadWait wait) {
        ThreadActor self = wait.actor;
        // The real wait is the scheduler's, and no blocking call of a coroutine's.
        FiberBlockingPolicy.allow(() -> {
            if (wait.insideMonitor) {
                waitForReal(wait);
            } else {
                parkForReal(wait);
            }
            return wait;
        });
        for (int spins = 0; !wait.isGranted() || self.interruptsUnderWay.get() > 0; spins++) {
            pause(spins);
        }
        if (wait.insideMonitor) {
            Thread.interrupted();
        }
        self.wait = null;
        self.run.events.goesOn(wait);
        if (wait.interrupted) {
            ThreadInternals.interruptPlainly(self.thread);
        }
    }

    private static void parkForReal(ThreadWait wait) {
        for (int spins = VirtualThreads.isVirtual(wait.actor.thread) ? 0 : SPINS;
                spins > 0 && !wait.isGranted();
                spins--) {
            Thread.onSpinWait();
        }
        while (!wait.isGranted()) {
            if (wait.kind == ThreadWait.Kind.PARK && LockSupport.getBlocker(wait.actor.thread) != wait.subject) {
                LockSupport.park(wait.subject);
            } else {
                LockSupport.park();
            }
            if (Thread.interrupted()) {
                wait.interrupted = true;
            }
        }
    }

    private static void waitForReal(ThreadWait wait) {
        while (!wait.isBeingGranted()) {
            try {
                requireNonNull(wait.subject).wait();
                if (wait.kind == ThreadWait.Kind.NOTIFICATION) {
                    // Unless a hook has ended the wait already, this is a notification that none has seen.
                    wait.end(ThreadWait.Outcome.WOKEN);
                }
            } catch (InterruptedException e) {
                // The interrupter's hook notes it, if it is the program's.
            }
        }
    }

    @SuppressWarnings("ThreadPriorityCheck") // The thread that is waited for may need this one's core or carrier.
    static void pause(int spins) {
        if (spins < 100) {
            Thread.onSpinWait();
        } else {
            Thread.yield();
        }
    }
}
