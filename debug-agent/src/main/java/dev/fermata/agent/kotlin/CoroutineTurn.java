package dev.fermata.agent.kotlin;

import dev.fermata.agent.kotlin.weaving.KotlinHook;
import dev.fermata.internal.blocking.BlockingCallTracker;
import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/** One stretch of a coroutine's running on one thread. Only that thread writes here; a sampler may read. */
final class CoroutineTurn {
    /** Null for the turn at the bottom of each thread, which is no coroutine's. */
    final @Nullable KotlinJobNote coroutine;

    /** Where it ended. It is kept here, so that a turn which is slow to leave its thread cannot overrule a later one. */
    @Nullable
    SuspensionPoint suspension;

    /** Whether a caller started the coroutine in place, as against its being resumed. */
    final boolean undispatched;

    /** Whether it began by being thrown the cancellation of its own job. */
    boolean toldOfCancellation;

    /** An earlier turn of the same coroutine that had not ended when this one began. */
    final @Nullable CoroutineTurn displaced;

    // Cleared at the end, so that a suspended coroutine's last turn holds nothing.
    @Nullable
    Thread thread = Thread.currentThread();

    @Nullable
    CoroutineTurn host;

    @Nullable
    Object frame;

    /** How many calls of runBlocking it is in. */
    int inRunBlocking;

    /** How many calls into a captured test's scheduler it is in. What waits there is the scheduler, and not the coroutine. */
    int inScheduler;

    /** Whether it runs inside some coroutine's call of runBlocking. */
    final boolean underRunBlocking;

    /** Whether another coroutine is running inside this turn. */
    boolean hosting;

    /** How many hooked methods are on the stack that began no turn of their own. */
    int passes;

    /** The number of the outermost pass that has resumed a frame with no job. Zero if there is none. */
    private int joblessPass;

    // The outermost suspending call on the stack.
    int callDepth;

    @Nullable
    KotlinHook call;

    @Nullable
    Object callSubject;

    boolean callSuspended;

    /** Made when the first hook fires in this turn. */
    volatile @Nullable BlockingCallTracker<CoroutineTurn> blockingCall;

    /** The parent of the job made last, if that parent was not active. */
    @Nullable
    WeakReference<Object> inactiveParent;

    /** Whether a sample has seen this turn. Confined to the sampler. */
    boolean sampled;

    CoroutineTurn() {
        coroutine = null;

        undispatched = false;
        displaced = null;
        underRunBlocking = false;
    }

    CoroutineTurn(KotlinJobNote coroutine, Object frame, boolean undispatched, CoroutineTurn host) {
        this.coroutine = coroutine;
        coroutine.turns++;
        this.undispatched = undispatched;
        this.displaced = coroutine.runningTurn();
        this.underRunBlocking = host.underRunBlocking || (host.coroutine != null && host.inRunBlocking > 0);
        this.frame = frame;
        this.host = host;
    }

    void noteJoblessPass() {
        if (joblessPass == 0) {
            joblessPass = passes;
        }
    }

    void endPass() {
        if (passes-- == joblessPass) {
            joblessPass = 0;
        }
    }

    /** Whether what runs now is some other coroutine, which has no job and has been resumed in place. */
    boolean runsJoblessCode() {
        return joblessPass != 0;
    }

    /** The coroutine's code goes on here, so any turn that began meanwhile was only a block's. Returns whether one did. */
    boolean goOn() {
        if (coroutine == null || coroutine.latestTurn == this || runsJoblessCode()) {
            return false;
        }
        suspension = null;
        coroutine.latestTurn = this;
        return true;
    }

    boolean hasEnded() {
        return thread == null;
    }

    void end() {
        thread = null;
        host = null;
        frame = null;
        if (coroutine != null && displaced == null) {
            coroutine.endedAlone = this;
        }
    }

    /** The turn inside which this one runs, if that is a coroutine's. */
    @Nullable
    CoroutineTurn hostingTurn() {
        CoroutineTurn below = host;
        return below == null || below.coroutine == null ? null : below;
    }
}
