package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.kotlin.weaving.KotlinHook;
import dev.fermata.internal.events.EventSink;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Tells timelines what the hooks have seen. A block's events are its coroutine's. While nobody records, each costs the read of one field. */
final class KotlinEventWriter {
    private final JobRegistry jobs;
    private final DispatcherTable dispatchers;
    private final WaitDescriber waits;
    private final LogicalStacks stacks;

    /** How many owners are recorded. Written under this lock, and read plainly: a thread that sees it late misses an event. */
    private int recordedOwners;

    KotlinEventWriter(JobRegistry jobs, DispatcherTable dispatchers, WaitDescriber waits, LogicalStacks stacks) {
        this.jobs = jobs;
        this.dispatchers = dispatchers;
        this.waits = waits;
        this.stacks = stacks;
    }

    synchronized void record(JobOwner owner, @Nullable Consumer<@Nullable Object[]> recorder) {
        recordedOwners += (recorder == null ? 0 : 1) - (owner.events == null ? 0 : 1);
        owner.events = recorder == null ? null : new EventSink(recorder);
    }

    boolean isOn() {
        return recordedOwners > 0;
    }

    private @Nullable EventSink sinkOf(@Nullable KotlinJobNote note) {
        return note == null || !isOn() ? null : note.jobOwner.inCharge().events;
    }

    /** A job has no context, and so no name, until it is started. */
    void launched(Object job, boolean lazily) {
        KotlinxBinding kotlinx = jobs.copies.ofJob(job);
        KotlinJobNote note = kotlinx == null ? null : jobs.of(job);
        EventSink sink = sinkOf(note);
        if (sink != null && note != null && kotlinx != null && !note.isBlock()) {
            sink.launched(
                    actorOf(note), nameOf(dispatchers.in(kotlinx.contextOf(job), kotlinx)), lazily, stacks::ofCaller);
        }
    }

    void woken(Object continuation) {
        KotlinJobNote level = jobs.ofFrame(continuation, ThreadTurns.current().top());
        EventSink sink = sinkOf(level);
        if (sink != null && level != null && level.hasBody) {
            sink.woken(actorOf(level.owner));
        }
    }

    /** @param ended the wait that this turn ends, if that is known */
    void began(CoroutineTurn turn, @Nullable SuspensionPoint ended, KotlinxBinding kotlinx) {
        KotlinJobNote coroutine = requireNonNull(turn.coroutine);
        EventSink sink = sinkOf(coroutine);
        if (sink == null) {
            return;
        }
        Object frame = turn.frame;
        long waited = ended == null ? -1 : ended.call == KotlinHook.YIELD ? 0 : System.nanoTime() - ended.sinceNanos;
        sink.running(
                actorOf(coroutine),
                nameOf(dispatchers.in(kotlinx.contextOf(frame), kotlinx)),
                Thread.currentThread().getName(),
                waited,
                () -> stacks.inHookFrom(frame, kotlinx));
    }

    /** A block has come and gone on another thread, before its caller had left this one. */
    void wentOn(CoroutineTurn turn) {
        KotlinJobNote coroutine = requireNonNull(turn.coroutine);
        EventSink sink = sinkOf(coroutine);
        Object job = coroutine.get();
        if (sink != null && job != null) {
            sink.left(actorOf(coroutine));
            began(turn, null, jobs.copyOf(job));
        }
    }

    void ended(CoroutineTurn turn) {
        KotlinJobNote coroutine = turn.coroutine;
        EventSink sink = sinkOf(coroutine);
        if (sink == null || coroutine == null) {
            return;
        }
        Object job = coroutine.get();
        WaitDescriber.Wait wait =
                job == null || coroutine.latestTurn != turn || jobs.copyOf(job).isCompleted(job)
                        ? null
                        : waits.afterTurn(coroutine, job);
        if (wait == null) {
            sink.left(actorOf(coroutine));
            return;
        }
        List<List<Object>> awaited = wait.blockers().isEmpty() ? List.of() : new ArrayList<>(1);
        for (int i = 0; i < Math.min(wait.blockers().size(), EventSink.MAX_AWAITED); i++) {
            if (wait.blockers().get(i).hasBody) {
                awaited.add(actorOf(wait.blockers().get(i)));
            }
        }
        sink.left(actorOf(coroutine), wait.kind(), wait.description(), awaited);
    }

    boolean blocked(CoroutineTurn turn, String sort) {
        EventSink sink = sinkOf(turn.coroutine);
        if (sink != null) {
            sink.blocked(actorOf(requireNonNull(turn.coroutine)), sort, null, List.of());
        }
        return sink != null;
    }

    void unblocked(CoroutineTurn turn, String sort, long nanos) {
        EventSink sink = sinkOf(turn.coroutine);
        if (sink != null) {
            sink.unblocked(actorOf(requireNonNull(turn.coroutine)), sort, nanos, stacks::ofCaller);
        }
    }

    void cancelling(Object job, Throwable cause) {
        KotlinxBinding kotlinx = jobs.copies.ofJob(job);
        KotlinJobNote level = kotlinx == null ? null : jobs.of(job);
        EventSink sink = sinkOf(level);
        if (sink == null || level == null || kotlinx == null || (!level.hasBody && level.actor == null)) {
            return;
        }
        Object outer = level.outer == null ? null : level.outer.get();
        // What a block's own body throws may yet be caught, and what a coroutine's throws has been told.
        boolean isOwn = level.hasBodyThrown && (level.isBlock() || !(cause instanceof CancellationException));
        if (!isOwn && !(outer != null && kotlinx.isCancelled(outer))) {
            sink.cancelled(actorOf(level.owner), cause, stacks::ofCaller);
        }
    }

    void bodyThrew(Object job, Throwable failure) {
        KotlinJobNote level = jobs.of(job);
        level.hasBodyThrown = true;
        EventSink sink = sinkOf(level);
        if (sink != null && !level.isBlock() && !(failure instanceof CancellationException)) {
            sink.failed(actorOf(level), failure);
        }
    }

    void jobEnded(@Nullable KotlinJobNote note, Object job) {
        EventSink sink = sinkOf(note);
        if (sink != null && note != null && !note.isBlock() && note.actor != null) {
            sink.ended(actorOf(note), jobs.copyOf(job).isCancelled(job));
        }
    }

    private static String nameOf(DispatcherTable.@Nullable Entry dispatcher) {
        return dispatcher == null ? "Unconfined" : dispatcher.name();
    }

    private List<Object> actorOf(KotlinJobNote coroutine) {
        List<Object> known = coroutine.actor;
        if (known != null) {
            return known;
        }
        // No recursion: a recording may begin under a tree of any depth.
        List<KotlinJobNote> unnamed = new ArrayList<>(1);
        List<Object> above = EventSink.NOBODY;
        for (KotlinJobNote each = coroutine; each != null; ) {
            known = each.actor;
            if (known != null) {
                above = known;
                break;
            }
            unnamed.add(each);
            Object job = each.get();
            each = job == null ? null : jobs.parentOf(job);
        }
        for (int i = unnamed.size() - 1; i >= 0; i--) {
            KotlinJobNote each = unnamed.get(i);
            Object job = each.get();
            KotlinxBinding kotlinx = job == null ? null : jobs.copyOf(job);
            above = job == null || kotlinx == null
                    ? EventSink.actor(each.id, null, "job", above)
                    : EventSink.actor(
                            each.id, kotlinx.nameIn(kotlinx.contextOf(job)), JobKinds.of(job, kotlinx), above);
            each.actor = above;
        }
        return above;
    }
}
