package dev.fermata.internal;

import dev.fermata.JobState;
import dev.fermata.internal.blocking.BlockingCallTracker;
import dev.fermata.internal.events.EventSink;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads the job tree while it changes. A coroutine is listed once, together with the scopes nested on its stack. */
final class JobFacts {
    private JobFacts() {}

    private record Visit(JobNode job, @Nullable JobNode parent, boolean underTimeout) {}

    static void walk(List<?> roots, boolean onlyRestless, Consumer<Map<String, Object>> sink) {
        // A job never changes its parent, so no job is reached twice, however the tree changes meanwhile.
        Deque<Visit> pending = new ArrayDeque<>();
        for (Object root : roots) {
            pending.push(new Visit((JobNode) root, null, false));
            while (!pending.isEmpty()) {
                Visit visit = pending.pop();
                JobNode job = visit.job();
                if (job.isCompleted()) {
                    continue;
                }
                List<JobNode> scopes = scopesOf(job);
                boolean underTimeout = visit.underTimeout()
                        || (scopes.size() > 1 && scopes.stream().anyMatch(JobNode::isTimeout));
                if (!onlyRestless || isRestless(job, scopes)) {
                    sink.accept(facts(job, scopes, visit.parent(), underTimeout));
                }
                for (int level = scopes.size() - 1; level >= 0; level--) {
                    List<JobNode> children = scopes.get(level).childNodes();
                    for (int i = children.size() - 1; i >= 0; i--) {
                        JobNode child = children.get(i);
                        if (child.listedAs() == child && !(onlyRestless && restsAlone(child))) {
                            pending.push(new Visit(child, job, underTimeout));
                        }
                    }
                }
            }
        }
    }

    static Map<String, Object> withAncestors(JobNode scope) {
        JobNode job = scope.listedAs();
        Map<String, Object> facts = facts(job, scopesOf(job), null, false);
        Deque<String> path = new ArrayDeque<>(List.of(scope.label()));
        for (JobNode above = job.parent();
                above != null;
                above = above.listedAs().parent()) {
            path.addFirst(above.label());
        }
        facts.put("path", List.copyOf(path));
        return facts;
    }

    private static @Nullable Fiber fiberOf(JobNode job) {
        return job instanceof AbstractCoroutine coroutine ? coroutine.fiber() : null;
    }

    /** The job and the scopes nested in it, outermost first. */
    private static List<JobNode> scopesOf(JobNode job) {
        Fiber fiber = fiberOf(job);
        AbstractCoroutine innermost = fiber == null ? null : fiber.scope();
        if (innermost == null || innermost == job) {
            return List.of(job);
        }
        List<JobNode> scopes = new ArrayList<>();
        for (AbstractCoroutine scope = innermost; scope != null; scope = scope.outer()) {
            scopes.add(scope);
        }
        Collections.reverse(scopes);
        return scopes;
    }

    /** As most of a large tree do. A walk for the restless passes them by, and allocates nothing for them. */
    private static boolean restsAlone(JobNode job) {
        Fiber fiber = fiberOf(job);
        return fiber != null && fiber.scope() == job && !fiber.isRunning() && !job.isCancelled() && !job.hasChildren();
    }

    private static boolean isRestless(JobNode job, List<JobNode> scopes) {
        Fiber fiber = fiberOf(job);
        return fiber != null && (fiber.isRunning() || outermostCancelled(scopes) != null);
    }

    private static @Nullable JobNode outermostCancelled(List<JobNode> scopes) {
        for (JobNode scope : scopes) {
            if (scope.isCancelled()) {
                return scope;
            }
        }
        return null;
    }

    private static Map<String, Object> facts(
            JobNode job, List<JobNode> scopes, @Nullable JobNode parent, boolean underTimeout) {
        long now = job.world().nanoTime();
        Map<String, Object> facts = new HashMap<>(32);
        facts.put("handle", job);
        facts.put("id", job.id());
        facts.put("kind", job.kind());
        facts.put("state", job.state().name());
        facts.put("ageNanos", now - job.createdNanos);
        facts.put("scopes", scopes.stream().skip(1).map(JobNode::kind).toList());
        putIfPresent(facts, "name", scopes.get(scopes.size() - 1).name());
        putIfPresent(facts, "parentId", parent == null ? null : parent.id());
        JobNode cancelled = outermostCancelled(scopes);
        facts.put("cancelled", cancelled != null);
        putIfPresent(facts, "cancelledLevel", cancelled == null ? null : cancelled.id());
        putIfPresent(facts, "launchSite", job.launchSite());
        if (job instanceof AbstractCoroutine coroutine) {
            facts.put("dispatcher", coroutine.dispatcher.toString());
        }
        Fiber fiber = fiberOf(job);
        if (fiber != null && job.state() != JobState.NEW) {
            putFiber(facts, fiber, now, underTimeout);
        } else if (job.state() == JobState.NEW) {
            putWait(facts, WaitDescription.of("START", "start(), join() or await()"), underTimeout);
        } else if (job.hasBody() || !job.isActive() || job.state() == JobState.COMPLETING) {
            putWait(facts, new JobJoins.ChildrenWait(job), underTimeout);
        } else if (!job.kind().equals("scope")) {
            putWait(facts, WaitDescription.of("COMPLETION", "a call of complete()"), underTimeout);
        }
        return facts;
    }

    private static void putFiber(Map<String, Object> facts, Fiber fiber, long now, boolean underTimeout) {
        AbstractDispatcher dispatcher = fiber.dispatcher();
        Suspension<?> waiter = fiber.waiter();
        facts.put("dispatcher", dispatcher.toString());
        facts.put("turn", (long) fiber.suspensions());
        putIfPresent(facts, "thread", fiber.thread());
        if (waiter != null) {
            putWait(facts, waiter.subject(), underTimeout);
            facts.put("waitNanos", Math.max(0, now - waiter.sinceNanos()));
        } else if (fiber.isRunning()) {
            facts.put("running", true);
            // A coroutine that has lent its turn to an undispatched child is not the one that runs.
            facts.put("executing", fiber.executing);
            facts.put("mustNotBlock", FiberBlockingPolicy.mustNotBlock(fiber));
            facts.put("othersWait", dispatcher.hasBacklog());
            BlockingCallTracker<Fiber> call = fiber.blockingCall;
            putIfPresent(facts, "blockingCall", call == null ? null : call.underWay());
        } else {
            putWait(facts, WaitDescription.of(EventSink.QUEUED, "a thread of " + dispatcher), underTimeout);
        }
    }

    private static void putWait(Map<String, Object> facts, WaitDescription wait, boolean underTimeout) {
        facts.put("waitKind", wait.kind());
        facts.put("waitDescription", wait.describe());
        facts.put(
                "waitIds",
                wait.blockers().stream().map(blocker -> blocker.listedAs().id()).toList());
        facts.put("waitTimed", underTimeout);
        facts.put("waitAnyOf", wait.endsByAnyBlocker());
    }

    private static void putIfPresent(Map<String, Object> facts, String key, @Nullable Object value) {
        if (value != null) {
            facts.put(key, value);
        }
    }
}
