package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.kotlin.weaving.KotlinHook;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Every job that has been met and has not ended. */
final class JobRegistry {
    private static final int MAX_CALLERS_SEEN = 64;

    final KotlinxCopies copies;
    final JobOwner process = new JobOwner(null);
    /** Whether any test has had its dispatchers captured. Until then a new job costs less. */
    volatile boolean hasCaptured;

    private final JobNoteStore notes = new JobNoteStore();
    private final AtomicLong ids = new AtomicLong();

    JobRegistry(KotlinxCopies copies) {
        this.copies = copies;
    }

    /** The copy that a noted job is of. */
    KotlinxBinding copyOf(Object job) {
        return requireNonNull(copies.ofJob(job));
    }

    /** Notes a job that the calling thread is making. */
    void made(Object job, @Nullable Object parent, KotlinxBinding kotlinx, ThreadTurns here) {
        Object outer = ownerIfBlock(job, kotlinx);
        if (outer != null) {
            addBlock(job, of(outer, here.top()), kotlinx);
            return;
        }
        JobOwner owner = ownerOf(here);
        KotlinJobNote above = hasCaptured && parent != null && kotlinx.isJob(parent) ? of(parent) : null;
        if (hasCaptured) {
            owner = CapturedOwners.of(job, above, owner, here);
        }
        KotlinJobNote note = new KotlinJobNote(
                job, notes.table, ids.incrementAndGet(), System.nanoTime(), owner, kotlinx.hasBody(job));
        notes.add(job, note, kotlinx);
        TestCapture test = owner.captured;
        if (test != null && test.beginsRunTest == Thread.currentThread() && JobKinds.isRunBlocking(job)) {
            test.beginsRunTest = null;
            test.runner = note;
        } else if (owner.isCapturing() && note.hasBody && CapturedOwners.isRoot(job, above)) {
            note.launchSite = new Throwable().getStackTrace();
        }
    }

    /** The test that the calling coroutine or thread is in, or else the process. */
    JobOwner ownerOf(ThreadTurns here) {
        JobOwner ofCoroutine = here.top().coroutine == null
                ? process
                : here.top().coroutine.jobOwner.inCharge();
        return ofCoroutine != process || here.jobOwner == null ? ofCoroutine : here.jobOwner.inCharge();
    }

    /** The job whose code a frame is. Some operators, such as {@code zip}, run part of a coroutine under a plain job. */
    @Nullable
    KotlinJobNote ofFrame(Object frame, CoroutineTurn running) {
        Object job = copies.jobOf(frame, true);
        KotlinJobNote level = job == null ? null : of(job, running);
        return job == null || level == null || level.hasBody ? level : of(nearestWithBody(frame, job));
    }

    private Object nearestWithBody(Object frame, Object job) {
        KotlinxBinding kotlinx = copyOf(job);
        Object caller = kotlinx.callerOf(frame);
        for (int left = MAX_CALLERS_SEEN; caller != null && left > 0; left--, caller = kotlinx.callerOf(caller)) {
            Object outer = kotlinx.jobIn(kotlinx.contextOf(caller));
            if (outer != null && kotlinx.hasBody(outer)) {
                return outer;
            }
        }
        return job;
    }

    /** The note of a job. One that is older than the agent is taken in now, and one that has ended gets a note that is not kept. */
    KotlinJobNote of(Object job) {
        KotlinJobNote known = notes.get(job, copyOf(job));
        return known != null ? known : adopt(job);
    }

    /** Most jobs that a turn asks about are its own, and those need no search. */
    KotlinJobNote of(Object job, CoroutineTurn running) {
        KotlinJobNote own = running.coroutine == null ? null : running.coroutine.innermost;
        return own != null && own.refersTo(job) ? own : of(job);
    }

    private KotlinJobNote adopt(Object job) {
        KotlinxBinding kotlinx = copyOf(job);
        Deque<Object> unknown = new ArrayDeque<>();
        KotlinJobNote outer = null;
        for (Object each = job; each != null && outer == null; each = ownerIfBlock(each, kotlinx)) {
            outer = notes.get(each, kotlinx);
            if (outer == null) {
                unknown.push(each);
            }
        }
        for (Object each : unknown) {
            if (kotlinx.isCompleted(each)) {
                outer = outer == null ? olderNote(each) : new KotlinJobNote(each, notes.table, outer.owner);
            } else {
                outer = outer == null ? notes.add(each, olderNote(each), kotlinx) : addBlock(each, outer, kotlinx);
                if (kotlinx.isCompleted(each)) {
                    // Its end may have been heard just before it had a note.
                    notes.remove(each, kotlinx);
                    if (outer.isBlock()) {
                        dropBlock(outer);
                    }
                }
            }
        }
        return requireNonNull(outer);
    }

    private KotlinJobNote olderNote(Object job) {
        return new KotlinJobNote(
                job,
                notes.table,
                ids.incrementAndGet(),
                KotlinJobNote.UNKNOWN_AGE,
                process,
                copyOf(job).hasBody(job));
    }

    @SuppressWarnings("ReferenceEquality") // Notes on one job are equal, and only the one that stands may be linked.
    private KotlinJobNote addBlock(Object block, KotlinJobNote outer, KotlinxBinding kotlinx) {
        KotlinJobNote note = new KotlinJobNote(block, notes.table, outer.owner);
        KotlinJobNote standing = notes.add(block, note, kotlinx);
        if (standing == note) {
            note.owner.innermost = note;
        }
        return standing;
    }

    /** The coroutine or block that has entered this job, if it is a block. A block with no coroutine around it stands for itself. */
    private static @Nullable Object ownerIfBlock(Object job, KotlinxBinding kotlinx) {
        Object outer = kotlinx.isScope(job) ? kotlinx.jobIn(kotlinx.contextOf(kotlinx.callerOfScope(job))) : null;
        return outer != null && kotlinx.hasBody(outer) ? outer : null;
    }

    /** From here on its owner's list of blocks passes it by, even if blocks did not end in order. */
    private static void dropBlock(KotlinJobNote block) {
        block.clear();
        KotlinJobNote live = block.owner.innermost;
        while (live.outer != null && live.refersTo(null)) {
            live = live.outer;
        }
        block.owner.innermost = live;
    }

    /** Returns the note that it had. */
    @Nullable
    KotlinJobNote ended(Object job) {
        KotlinxBinding kotlinx = copies.ofJob(job);
        KotlinJobNote note = kotlinx == null ? null : notes.remove(job, kotlinx);
        if (note != null && note.isBlock()) {
            dropBlock(note);
            if (note.owner.runningTurn() == null || JobKinds.hasOwnDispatcher(job)) {
                // Its caller is about to be queued.
                KotlinJobNote owner = note.owner;
                Object caller = requireNonNull(copyOf(job).callerOfScope(job));
                owner.noteSuspension(
                        owner.latestTurn, new SuspensionPoint(owner, caller, true, KotlinHook.YIELD, null));
            }
        }
        return note;
    }

    /** The jobs that a dump lists, in no order. */
    List<KotlinJobNote> listed() {
        return notes.listed();
    }

    /** Takes in all the relatives of the known jobs, and of these. After a late attach, most have not been seen to run. */
    void adoptRelatives(List<Object> more) {
        Deque<Object> pending = new ArrayDeque<>(more);
        listed().forEach(note -> pending.addAll(note.levels()));
        Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        for (Object job = pending.poll(); job != null; job = pending.poll()) {
            KotlinxBinding kotlinx = copies.ofJob(job);
            if (kotlinx != null && !kotlinx.isCompleted(job) && seen.add(job) && !isBeingMade(job, kotlinx)) {
                of(job);
                pending.addAll(kotlinx.childrenOf(job));
                Optional.ofNullable(kotlinx.parentOf(job)).ifPresent(pending::add);
            }
        }
    }

    /** A block joins its parent before it knows its caller, and until then would be taken for a coroutine of its own. */
    static boolean isBeingMade(Object job, KotlinxBinding kotlinx) {
        return kotlinx.isScope(job) && kotlinx.callerOfScope(job) == null;
    }

    /** The coroutine or job under which this one is listed. */
    @Nullable
    KotlinJobNote parentOf(Object job) {
        Object parent = copyOf(job).parentOf(job);
        return parent == null ? null : of(parent).owner;
    }

    /** The children of a job or a block that are listed on their own. */
    List<KotlinJobNote> childrenOf(Object job) {
        KotlinxBinding kotlinx = copyOf(job);
        List<KotlinJobNote> children = new ArrayList<>();
        for (Object child : kotlinx.childrenOf(job)) {
            KotlinJobNote note = isBeingMade(child, kotlinx) ? null : of(child);
            if (note != null && !note.isBlock()) {
                children.add(note);
            }
        }
        return children;
    }
}
