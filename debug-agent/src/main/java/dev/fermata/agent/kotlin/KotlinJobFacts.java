package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.internal.blocking.BlockingCallTracker;
import dev.fermata.probes.internal.model.Frames;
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
final class Facts {
    private final Jobs jobs;
    private final DispatcherTable dispatchers;
    private final BlockingJudge blocking;
    private final Waits waits;
    private final Stacks stacks;

    Facts(Jobs jobs, DispatcherTable dispatchers, BlockingJudge blocking, Waits waits, Stacks stacks) {
        this.stacks = stacks;
        this.jobs = jobs;
        this.dispatchers = dispatchers;
        this.blocking = blocking;
        this.waits = waits;
    }

    void walk(List<Tracked> listed, boolean onlyRestless, Consumer<Map<String, Object>> sink) {
        if (!onlyRestless) {
            listed.sort(Comparator.comparingLong(tracked -> tracked.id));
        }
        IdentityHashMap<Object, Boolean> timed = new IdentityHashMap<>();
        for (Tracked tracked : listed) {
            Object job = tracked.get();
            if (job == null || jobs.copyOf(job).isCompleted(job)) {
                continue;
            }
            if (!onlyRestless) {
                sink.accept(of(
                        tracked,
                        job,
                        tracked.levels().stream().anyMatch(JobKinds::isTimeout) || hangsUnderTimeout(job, timed)));
            } else if (tracked.runningTurn() != null
                    || (cancelledLevel(tracked) != null && jobs.copyOf(job).hasBody(job))) {
                Map<String, Object> facts = of(tracked, job, false);
                facts.put("othersWait", keepsAnotherWaiting(tracked, listed));
                sink.accept(facts);
            }
        }
    }

    Map<String, Object> withAncestors(Object job) {
        Tracked tracked = jobs.of(job).owner;
        Object listedJob = requireNonNullElse(tracked.get(), job);
        Map<String, Object> facts = of(tracked, listedJob, false);
        Deque<String> path = new ArrayDeque<>();
        for (Tracked each = tracked; each != null; each = parentOf(each)) {
            path.addFirst(JobKinds.label(each, jobs));
        }
        facts.put("path", List.copyOf(path));
        return facts;
    }

    /** The logical stack of the calling thread's coroutine, or the thread's own if it runs none. */
    List<String> callingStack() {
        StackTraceElement[] onThread = new Throwable().getStackTrace();
        Turn turn = ThreadTurns.runningHere();
        Object job = turn == null ? null : requireNonNull(turn.coroutine).get();
        return job == null
                ? Frames.format(onThread)
                : stacks.running(onThread, requireNonNull(turn), jobs.copyOf(job), true);
    }

    private @Nullable Tracked parentOf(Tracked tracked) {
        Object job = tracked.get();
        return job == null ? null : jobs.parentOf(job);
    }

    /** The outermost of the job and its blocks that is cancelled. */
    private @Nullable Object cancelledLevel(Tracked tracked) {
        Object found = null;
        for (Tracked level = tracked.innermost; level != null; level = level.outer) {
            Object job = level.get();
            if (job != null && jobs.copyOf(job).isCancelled(job)) {
                found = job;
            }
        }
        return found;
    }

    private boolean hangsUnderTimeout(Object job, IdentityHashMap<Object, Boolean> known) {
        Kotlinx kotlinx = jobs.copyOf(job);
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
    private boolean keepsAnotherWaiting(Tracked running, List<Tracked> listed) {
        Turn turn = running.runningTurn();
        DispatcherTable.Entry dispatcher =
                turn == null || !turn.sampled || !blocking.mustNotBlock(turn) ? null : blocking.dispatcherOf(turn);
        if (turn != null) {
            turn.sampled = true;
        }
        if (dispatcher == null) {
            return false;
        }
        Tracked starved = dispatcher.starved;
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

    private boolean isQueuedOn(DispatcherTable.Entry dispatcher, Tracked tracked) {
        List<Object> levels = tracked.levels();
        if (levels.isEmpty()
                || tracked.runningTurn() != null
                || !dispatcher.equals(dispatcherOf(levels))
                || jobs.copyOf(levels.get(0)).isCompleted(levels.get(0))) {
            return false;
        }
        Waits.Wait wait = waits.of(tracked, levels, dispatcher);
        return wait != null && wait.kind().equals(Waits.DISPATCHER);
    }

    private DispatcherTable.@Nullable Entry dispatcherOf(List<Object> levels) {
        Object innermost = levels.get(levels.size() - 1);
        Kotlinx kotlinx = jobs.copyOf(innermost);
        return dispatchers.in(kotlinx.contextOf(innermost), kotlinx);
    }

    private Map<String, Object> of(Tracked tracked, Object job, boolean underTimeout) {
        Kotlinx kotlinx = jobs.copyOf(job);
        List<Object> levels = tracked.levels();
        if (levels.isEmpty()) {
            levels.add(job);
        }
        Map<String, Object> facts = new HashMap<>(32);
        facts.put("handle", job);
        facts.put("id", tracked.id);
        facts.put("kind", JobKinds.of(job, kotlinx));
        facts.put("state", stateOf(job, kotlinx));
        facts.put(
                "scopes",
                levels.stream()
                        .skip(1)
                        .map(level -> JobKinds.of(level, kotlinx))
                        .toList());
        Object cancelled = cancelledLevel(tracked);
        facts.put("cancelled", cancelled != null);
        facts.put("cancelledLevel", (long) System.identityHashCode(cancelled));
        Tracked parent = jobs.parentOf(job);
        putIfPresent(facts, "parentId", parent == null ? null : parent.id);
        putIfPresent(facts, "name", kotlinx.nameIn(kotlinx.contextOf(levels.get(levels.size() - 1))));
        putIfPresent(
                facts,
                "ageNanos",
                tracked.createdNanos == Tracked.UNKNOWN_AGE ? null : System.nanoTime() - tracked.createdNanos);
        putIfPresent(facts, "launchSite", tracked.launchSite);
        putIfPresent(facts, "turn", kotlinx.hasBody(job) ? tracked.turns : null);
        Turn here = ThreadTurns.runningHere();
        Turn turn = here != null && tracked.equals(here.coroutine) ? here : tracked.runningTurn();
        DispatcherTable.Entry dispatcher = turn == null ? dispatcherOf(levels) : blocking.dispatcherOf(turn);
        putIfPresent(
                facts,
                "dispatcher",
                dispatcher != null ? dispatcher.name() : kotlinx.hasBody(job) ? "Unconfined" : null);
        if (turn != null) {
            putTurn(facts, turn, kotlinx);
        } else if (!kotlinx.isCompleted(job)) {
            Optional.ofNullable(waits.of(tracked, levels, dispatcher))
                    .ifPresent(wait -> putWait(facts, wait, underTimeout, kotlinx));
        }
        return facts;
    }

    private void putTurn(Map<String, Object> facts, Turn turn, Kotlinx kotlinx) {
        Thread thread = turn.thread;
        Object frame = turn.frame;
        BlockingCallTracker<Turn> call = turn.blockingCall;
        facts.put("executing", !turn.hosting);
        facts.put("mustNotBlock", blocking.mustNotBlock(turn));
        putIfPresent(facts, "thread", thread);
        putIfPresent(facts, "blockingCall", call == null ? null : call.underWay());
        facts.put("stack", (Supplier<List<String>>) () -> {
            StackTraceElement[] onThread = thread == null ? null : thread.getStackTrace();
            // If the turn has ended meanwhile, the thread's stack may be another coroutine's.
            return onThread == null || turn.hasEnded()
                    ? stacks.suspendedAt(frame, kotlinx)
                    : stacks.running(onThread, turn, kotlinx, thread == Thread.currentThread());
        });
    }

    private void putWait(Map<String, Object> facts, Waits.Wait wait, boolean underTimeout, Kotlinx kotlinx) {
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

    private static String stateOf(Object job, Kotlinx kotlinx) {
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
