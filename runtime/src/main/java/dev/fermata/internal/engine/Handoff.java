package dev.fermata.internal.engine;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The right to run, passed between the thread that owns the right to run and one lender at a time. */
public class Handoff {
    /** A turn often comes back within microseconds, which is less than parking costs. */
    private static final Spinner FOR_NEXT_TURN = new Spinner(8_000);

    /** Enough to outlast the waking of a carrier, for a thread that has a core to itself. */
    private static final Spinner FOR_OTHER_SIDE = new Spinner(80_000);

    private static final AtomicInteger SPINNING = new AtomicInteger();

    private final Thread owner;

    /** Written last by the side that passes the right to run, so it publishes {@link #lenderWait}. */
    private volatile boolean ownersTurn;

    private @Nullable LenderWait lenderWait;

    /** Confined to the owner. */
    private boolean interruptKept;

    /** One lender's wait. It is apart from the right to run because the next lender may come before this one has woken. */
    private static final class LenderWait {
        final Thread lender = Thread.currentThread();
        volatile boolean lendersTurn;

        @Nullable
        Runnable call;

        /** Guarded by this, as is the end of the turn, so that the lender's interrupt never outlasts the turn that it was for. */
        boolean interruptPassedOn;

        synchronized void passInterruptTo(Thread owner) {
            if (!lendersTurn && !interruptPassedOn) {
                interruptPassedOn = true;
                owner.interrupt();
            }
        }

        synchronized void endOwnersTurn() {
            if (interruptPassedOn) {
                Thread.interrupted();
            }
            lendersTurn = true;
        }
    }

    public Handoff(Thread owner) {
        this.owner = owner;
    }

    /** Lets the owner run, starting its thread if asked to, and waits until it gives the right to run back. */
    public void lend(boolean start) {
        boolean interrupted = Thread.interrupted();
        try {
            LenderWait mine = new LenderWait();
            lenderWait = mine;
            ownersTurn = true;
            if (start) {
                owner.start();
            } else {
                LockSupport.unpark(owner);
            }
            interrupted = awaitReturn(mine, interrupted);
            while (mine.call != null) {
                Runnable call = mine.call;
                mine.call = null;
                call.run();
                interrupted |= Thread.interrupted();
                mine.lendersTurn = false;
                ownersTurn = true;
                LockSupport.unpark(owner);
                interrupted |= awaitReturn(mine, false);
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** Waits for the owner, passing the lender's interrupt on to it unless the turn is short. Returns whether there is one. */
    private boolean awaitReturn(LenderWait mine, boolean interruptedBefore) {
        boolean interrupted = interruptedBefore;
        spinAlone(() -> mine.lendersTurn);

        while (!mine.lendersTurn) {
            interrupted |= Thread.interrupted();
            if (interrupted) {
                mine.passInterruptTo(owner);
            }
            park();
        }
        return interrupted;
    }

    /** Lets the owner run, with nobody waiting for it. */
    public void give() {
        lenderWait = null;
        ownersTurn = true;
        LockSupport.unpark(owner);
    }

    /** For an owner whose turn is likely to come soon, before it calls {@code awaitTurn}. */
    public void spinForTurn() {
        spinAlone(this::isOwnersTurn);
    }

    public boolean isOwnersTurn() {
        return ownersTurn;
    }

    /** Whether a lender waits for the owner. Only the owner may ask, during its turn. */
    public boolean isLent() {
        return lenderWait != null;
    }

    /** Ends the owner's turn, and lets its lender go if it has one. */
    public void release() {
        LenderWait current = lenderWait;
        lenderWait = null;
        endTurn(current);
    }

    /** Has the lender run the call while the owner waits. */
    public void runOnLender(Runnable call) {
        LenderWait current = requireNonNull(lenderWait);
        current.call = call;
        endTurn(current);
        awaitTurn();
    }

    private void endTurn(@Nullable LenderWait current) {
        ownersTurn = false;
        if (current != null) {
            current.endOwnersTurn();
            LockSupport.unpark(current.lender);
        }
    }

    /** Waits for the owner's next turn. An interrupt is kept for later. */
    public void awaitTurn() {
        awaitTurn(() -> interruptKept |= Thread.interrupted());
        if (interruptKept) {
            interruptKept = false;
            owner.interrupt();
        }
    }

    /** Waits for the owner's next turn. The action runs before each park, and must clear the thread's interrupt flag. */
    public void awaitTurn(Runnable beforeParking) {

        if (maySpin()) {
            FOR_NEXT_TURN.spinUntil(this::isOwnersTurn);
        }
        while (!ownersTurn) {
            beforeParking.run();
            if (!ownersTurn) {
                park();
            }
        }
    }

    /** Several threads that spun for long would take the cores that their other sides need. */
    private static void spinAlone(BooleanSupplier done) {
        if (maySpin()) {
            SPINNING.incrementAndGet();
            try {
                FOR_OTHER_SIDE.spinUntil(() -> done.getAsBoolean() || SPINNING.get() > 1);
            } finally {
                SPINNING.decrementAndGet();
            }
        }
    }

    private static boolean maySpin() {
        // A virtual thread that spins may hold the very carrier that the other side needs.
        return !VirtualThreads.isVirtual(Thread.currentThread()) && !ScheduledThreads.includeCaller();
    }

    private void park() {
        try {
            LockSupport.park(this);
        } catch (StackOverflowError tooDeepToUnmount) {
            // A deep stack cannot always be moved to the heap. A monitor's wait then keeps the carrier, and does not
            // throw.
            waitBriefly();
        }
    }

    @SuppressWarnings("WaitNotInLoop") // Like a park it may end early, so every caller loops.
    private synchronized void waitBriefly() {
        try {
            wait(1);
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
        }
    }
}
