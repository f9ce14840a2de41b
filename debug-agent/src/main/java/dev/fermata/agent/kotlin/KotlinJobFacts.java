package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.internal.blocking.BlockingCallTracker;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Reads the job tree while it changes, and gives each job's facts under the names that Fermata's runtime uses. */
final class KotlinJobFacts {
    private final JobRegistry jobs;
    private final DispatcherTable dispatchers;
    private final KotlinBlockingPolicy blocking;
    private final WaitDescriber waits;
    private final LogicalStacks stacks;

    KotlinJobFacts(
            JobRegistry jobs,
            DispatcherTable dispatchers,
            KotlinBlockingPolicy blocking,
            WaitDescriber waits,
            LogicalStacks stacks) {
        this.stacks = stacks;
        this.jobs = jobs;
        this.dispatchers = dispatchers;
        this.blocking = blocking;
        this.waits = waits;
    }

    void walk(List<KotlinJobNote> listed, boolean onlyRestless, Consumer<Map<String, Object>> sink) {
        if (!onlyRestless) {
            listed.sort(Comparator.comparingLong(note -> note.id));
        }
        IdentityHashMap<Object, Boolean> timed = new IdentityHashMap<>();
        SemaphoreHolders permits = null;
        for (KotlinJobNote note : listed) {
            Object job = note.get();
            if (job == null || jobs.copyOf(job).isCompleted(job) || lacksContext(job)) {
                continue;
            }
            if (!onlyRestless) {
                Map<String, Object> facts = of(
                        note,
                        job,
                        note.levels().stream().anyMatch(JobKinds::isTimeout) || hangsUnderTimeout(job, timed));
                SuspensionPoint suspension = "SEMAPHORE".equals(facts.get("waitKind")) ? note.suspension() : null;
                Object semaphore = suspension == null ? null : suspension.subject();
                if (semaphore != null) {
                    permits = permits != null ? permits : new SemaphoreHolders(listed, jobs);
                    List<Long> holders = permits.allOf(semaphore, jobs.copyOf(job)).stream()
                            .map(holder -> holder.id)
                            .toList();
                    facts.put("waitIds", holders);
                    facts.put("waitAnyOf", !holders.isEmpty());
                }
                // One that has ended meanwhile has lost its parent, and would be shown as a root.
                if (!jobs.copyOf(job).isCompleted(job)) {
                    sink.accept(facts);
                }
            } else if (note.runningTurn() != null
                    || (cancelledLevel(note) != null && jobs.copyOf(job).hasBody(job))) {
                Map<String, Object> facts = of(note, job, false);
                facts.put("othersWait", keepsAnotherWaiting(note, listed));
                sink.accept(facts);
            }
        }
    }

    /** A coroutine is noted as it joins its parent, a moment before it has a name and a dispatcher. */
    private boolean lacksContext(Object job) {
        KotlinxBinding kotlinx = jobs.copyOf(job);
        return kotlinx.hasBody(job) && kotlinx.contextOf(job) == null;
    }

    Map<String, Object> withAncestors(Object job) {
        KotlinJobNote note = jobs.of(job).owner;
        Object listedJob = requireNonNullElse(note.get(), job);
        Map<String, Object> facts = of(note, listedJob, false);
        Deque<String> path = new ArrayDeque<>();
        for (KotlinJobNote each = note; each != null; each = parentOf(each)) {
            path.addFirst(JobKinds.label(each, jobs));
        }
        facts.put("path", List.copyOf(path));
        return facts;
    }

    private @Nullable KotlinJobNote parentOf(KotlinJobNote note) {
        Object job = note.get();
        return job == null ? null : jobs.parentOf(job);
    }

    /** The outermost of the job and its blocks that is cancelled. */
    private @Nullable Object cancelledLevel(KotlinJobNote note) {
        Object found = null;
        for (KotlinJobNote level = note.innermost; level != null; level = level.outer) {
            Object job = level.get();
            if (job != null && jobs.copyOf(job).isCancelled(job)) {
                found = job;
            }
        }
        return found;
    }

    private boolean hangsUnderTimeout(Object job, IdentityHashMap<Object, Boolean> known) {
        KotlinxBinding kotlinx = jobs.copyOf(job);
        List<Object> unknown = new ArrayList<>();
        Boolean timed = null;
        for (Object above = kotlinx.parentOf(job); above != null && timed == null; above = kotlinx.parentOf(above)) {
            timed = JobKinds.isTimeout(above) ? Boolean.TRUE : known.get(above);
            unknown.add(above);
        }
        boolean answer = Boolean.TRUE.equals(timed);
        unknown.forEach(each -> known.put(each, answer));
        return answer;
    }

    /** Whether one and the same coroutine has waited for this one's dispatcher since the last sample. A busy pool alone starves nobody. */
    private boolean keepsAnotherWaiting(KotlinJobNote running, List<KotlinJobNote> listed) {
        CoroutineTurn turn = running.runningTurn();
        DispatcherTable.Entry dispatcher =
                turn == null || !turn.sampled || !blocking.mustNotBlock(turn) ? null : blocking.dispatcherOf(turn);
        if (turn != null) {
            turn.sampled = true;
        }
        if (dispatcher == null) {
            return false;
        }
        KotlinJobNote starved = dispatcher.starved;
        if (starved != null && starved.turns == dispatcher.starvedTurn && isQueuedOn(dispatcher, starved)) {
            return true;
        }
        starved = listed.stream()
                .filter(other -> isQueuedOn(dispatcher, other))
                .findFirst()
                .orElse(null);
        dispatcher.starved = starved;
        dispatcher.starvedTurn = starved == null ? 0 : starved.turns;
        return false;
    }

    private boolean isQueuedOn(DispatcherTable.Entry dispatcher, KotlinJobNote note) {
        List<Object> levels = note.levels();
        if (levels.isEmpty()
                || note.runningTurn() != null
                || !dispatcher.equals(dispatcherOf(levels))
                || jobs.copyOf(levels.get(0)).isCompleted(levels.get(0))) {
            return false;
        }
        WaitDescriber.Wait wait = waits.of(note, levels, dispatcher);
        return wait != null && wait.kind().equals(WaitEntry.DISPATCHER);
    }

    private DispatcherTable.@Nullable Entry dispatcherOf(List<Object> levels) {
        Object innermost = levels.get(levels.size() - 1);
        KotlinxBinding kotlinx = jobs.copyOf(innermost);
        return dispatchers.in(kotlinx.contextOf(innermost), kotlinx);
    }

    private Map<String, Object> of(KotlinJobNote note, Object job, boolean underTimeout) {
        KotlinxBinding kotlinx = jobs.copyOf(job);
        long turns = note.turns;
        List<Object> levels = note.levels();
        if (levels.isEmpty()) {
            levels.add(job);
        }
        Map<String, Object> facts = new HashMap<>(32);
        facts.put("handle", job);
        facts.put("id", note.id);
        facts.put("kind", JobKinds.of(job, kotlinx));
        facts.put("state", stateOf(job, kotlinx));
        facts.put(
                "scopes",
                levels.stream()
                        .skip(1)
                        .map(level -> JobKinds.of(level, kotlinx))
                        .toList());
        Object cancelled = cancelledLevel(note);
        facts.put("cancelled", cancelled != null);
        facts.put("cancelledLevel", (long) System.identityHashCode(cancelled));
        KotlinJobNote parent = jobs.parentOf(job);
        putIfPresent(facts, "parentId", parent == null ? null : parent.id);
        putIfPresent(facts, "name", kotlinx.nameIn(kotlinx.contextOf(levels.get(levels.size() - 1))));
        putIfPresent(
                facts,
                "ageNanos",
                note.createdNanos == KotlinJobNote.UNKNOWN_AGE ? null : System.nanoTime() - note.createdNanos);
        putIfPresent(facts, "launchSite", note.launchSite);
        putIfPresent(facts, "turn", kotlinx.hasBody(job) ? turns : null);
        CoroutineTurn here = ThreadTurns.runningHere();
        CoroutineTurn turn = here != null && note.equals(here.coroutine) ? here : note.runningTurn();
        // A turn that ends meanwhile clears these, so each is read once.
        Object frame = turn == null ? null : turn.frame;
        Thread thread = turn == null ? null : turn.thread;
        Object context = kotlinx.contextOf(frame);
        DispatcherTable.Entry dispatcher = context == null ? dispatcherOf(levels) : dispatchers.in(context, kotlinx);
        putIfPresent(
                facts,
                "dispatcher",
                dispatcher != null ? dispatcher.name() : kotlinx.hasBody(job) ? "Unconfined" : null);
        if (dispatcher != null && dispatcher.sort == DispatcherTable.Sort.EXECUTOR) {
            facts.put("onExecutor", true);
        }
        if (turn != null && frame != null && thread != null) {
            putTurn(facts, turn, frame, thread, kotlinx);
        } else if (!kotlinx.isCompleted(job)) {
            Optional.ofNullable(waits.since(turns, note, levels, dispatcher))
                    .ifPresent(wait -> putWait(facts, wait, underTimeout, kotlinx));
        }
        return facts;
    }

    private void putTurn(
            Map<String, Object> facts, CoroutineTurn turn, Object frame, Thread thread, KotlinxBinding kotlinx) {
        BlockingCallTracker<CoroutineTurn> call = turn.blockingCall;
        facts.put("executing", !turn.hosting);
        facts.put("mustNotBlock", blocking.mustNotBlock(turn));
        facts.put("thread", thread);
        putIfPresent(facts, "blockingCall", call == null ? null : call.underWay());
        facts.put("stack", (Supplier<List<String>>) () -> {
            StackTraceElement[] onThread = thread.getStackTrace();
            // If the turn has ended meanwhile, the thread's stack may be another coroutine's.
            return turn.hasEnded()
                    ? stacks.suspendedAt(frame, kotlinx)
                    : stacks.running(onThread, turn, kotlinx, thread == Thread.currentThread());
        });
    }

    private void putWait(
            Map<String, Object> facts, WaitDescriber.Wait wait, boolean underTimeout, KotlinxBinding kotlinx) {
        facts.put("waitKind", wait.kind());
        facts.put("waitDescription", wait.description());
        facts.put("waitIds", wait.blockers().stream().map(blocker -> blocker.id).toList());
        facts.put("waitTimed", underTimeout);
        putIfPresent(
                facts,
                "waitNanos",
                wait.sinceNanos() == null ? null : Math.max(0, System.nanoTime() - wait.sinceNanos()));
        facts.put("stack", (Supplier<List<String>>) () -> stacks.suspendedAt(wait.frame(), kotlinx));
    }

    private static String stateOf(Object job, KotlinxBinding kotlinx) {
        // Asked in the order in which a job passes through them, so that a change meanwhile cannot make it seem new.
        boolean active = kotlinx.isActive(job);
        boolean bodyDone = kotlinx.isBodyDone(job);
        boolean cancelled = kotlinx.isCancelled(job);
        if (kotlinx.isCompleted(job)) {
            return kotlinx.isCancelled(job) ? "CANCELLED" : "COMPLETED";
        }
        return cancelled ? "CANCELLING" : bodyDone ? "COMPLETING" : active ? "ACTIVE" : "NEW";
    }

    private static void putIfPresent(Map<String, Object> facts, String key, @Nullable Object value) {
        if (value != null) {
            facts.put(key, value);
        }
    }
}
