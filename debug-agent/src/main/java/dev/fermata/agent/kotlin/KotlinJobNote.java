package dev.fermata.agent.kotlin;

import dev.fermata.agent.kotlin.weaving.KotlinHook;
import dev.fermata.agent.util.WeakIdentityTable;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the adapter remembers of one job. The rest is read from the job when it is asked for. */
final class KotlinJobNote extends WeakIdentityTable.Note {
    static final long UNKNOWN_AGE = Long.MIN_VALUE;

    /** The coroutine under which dumps list this job: itself, unless it is a block such as {@code withContext}. */
    final KotlinJobNote owner;

    /** For a block, the one that it is inside, or else its owner. */
    final @Nullable KotlinJobNote outer;

    final long id;

    /** Set once {@link ListedNotes} is to forget it. */
    volatile boolean unlisted;

    final long createdNanos;
    final JobOwner jobOwner;

    /** Whether it is a coroutine or a block, as against a plain job. */
    final boolean hasBody;

    // Written by the thread that runs the coroutine. Dumps and samples read them racily, and may see them stale.
    KotlinJobNote innermost = this;
    long turns;

    @Nullable
    CoroutineTurn latestTurn;

    // These two spare each resumption a look at the last turn, which has long left the processor's cache.
    /** The last turn that ended having displaced none. */
    @Nullable
    CoroutineTurn endedAlone;

    boolean hasWaitedForLock;

    private @Nullable SuspensionPoint beforeFirstTurn;
    private @Nullable WeakReference<Object> lastFrame;
    boolean hasMetDispatcher;
    /** What timelines call it. Threads that race to set it make equal ones. */
    @Nullable
    List<Object> actor;

    /** Kept only while somebody records, by the thread that ends the body. */
    boolean hasBodyThrown;

    volatile boolean resultWanted;

    /** Frames, since a trace would keep their classes. */
    StackTraceElement @Nullable [] launchSite;

    KotlinJobNote(
            Object job,
            WeakIdentityTable<KotlinJobNote> table,
            long id,
            long createdNanos,
            JobOwner jobOwner,
            boolean hasBody) {
        super(job, table);
        this.hasBody = hasBody;
        this.owner = this;
        this.outer = null;
        this.id = id;
        this.createdNanos = createdNanos;
        this.jobOwner = jobOwner;
    }

    KotlinJobNote(Object block, WeakIdentityTable<KotlinJobNote> table, KotlinJobNote owner) {
        super(block, table);
        this.hasBody = true;
        this.owner = owner;
        this.outer = owner.innermost;
        this.id = owner.id;
        this.createdNanos = owner.createdNanos;
        this.jobOwner = owner.jobOwner;
        this.hasMetDispatcher = owner.innermost.hasMetDispatcher && !JobKinds.hasOwnDispatcher(block);
    }

    boolean isBlock() {
        return outer != null;
    }

    /** A loop suspends in the same frame again and again, and then needs no new reference. */
    WeakReference<Object> weakly(Object frame) {
        WeakReference<Object> reference = lastFrame;
        if (reference == null || !reference.refersTo(frame)) {
            reference = new WeakReference<>(frame);
            lastFrame = reference;
        }
        return reference;
    }

    /** How the latest turn has ended, if it has. */
    @Nullable
    SuspensionPoint suspension() {
        return suspensionIn(latestTurn);
    }

    @Nullable
    SuspensionPoint suspensionIn(@Nullable CoroutineTurn turn) {
        return turn == null ? beforeFirstTurn : turn.suspension;
    }

    void noteSuspension(@Nullable CoroutineTurn turn, SuspensionPoint suspension) {
        if (suspension.call == KotlinHook.LOCK) {
            hasWaitedForLock = true;
        }
        if (turn == null) {
            beforeFirstTurn = suspension;
        } else {
            turn.suspension = suspension;
        }
    }

    /** The turn that some thread is in now. Turns overlap when a coroutine is resumed before it has quite left its thread. */
    @Nullable
    CoroutineTurn runningTurn() {
        CoroutineTurn turn = latestTurn;
        if (turn == endedAlone) {
            return null;
        }
        while (turn != null && turn.hasEnded()) {
            turn = turn.displaced;
        }
        return turn;
    }

    /** The job and the live blocks that it is inside, outermost first. */
    List<Object> levels() {
        List<Object> levels = new ArrayList<>(2);
        for (KotlinJobNote level = innermost; level != null; level = level.outer) {
            Object job = level.get();
            if (job != null) {
                levels.add(job);
            }
        }
        Collections.reverse(levels);
        return levels;
    }
}
