package dev.fermata.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.JobState;
import dev.fermata.internal.events.EventSink;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Turns the {@link JobEvent}s of one world into a recorder's events. A nested scope's are its coroutine's. */
public final class JobEventWriter {
    final EventSink sink;

    static {
        // The first event may come in a hook, or at the end of a stack, where no class may be loaded.
        var unused = JobEvent.values();
    }

    JobEventWriter(Consumer<@Nullable Object[]> recorder) {
        sink = new EventSink(recorder);
    }

    void write(JobEvent event, JobNode scope, @Nullable Object detail) {
        World world = scope.world();
        world.enterObserver();
        try {
            tell(event, scope, detail);
        } catch (Throwable lost) {
            // A timeline that lacks an event is better than a job that is left half changed.
        } finally {
            world.leaveObserver();
        }
    }

    /** A switch would load its table when it is first reached. */
    private void tell(JobEvent event, JobNode scope, @Nullable Object detail) {
        JobNode job = scope.listedAs();
        if (event == JobEvent.STARTED || event == JobEvent.LEAVING || event == JobEvent.RESUMED) {
            tellOfTurn(event, actorOf(job), (Fiber) requireNonNull(detail));
        } else if (event == JobEvent.WOKEN) {
            sink.woken(actorOf(job));
        } else if (event == JobEvent.LAUNCHED) {
            sink.launched(
                    actorOf(job), ((AbstractCoroutine) job).dispatcher.toString(), job.state() == JobState.NEW, null);
        } else if (event == JobEvent.RETURNED && job.isCompleted()) {
            sink.left(actorOf(job));
        } else if (event == JobEvent.RETURNED) {
            tellOfWait(actorOf(job), new JobJoins.ChildrenWait(job));
        } else if (event == JobEvent.BLOCKED) {
            sink.blocked(actorOf(job), (String) requireNonNull(detail), null, List.of());
        } else if (event == JobEvent.UNBLOCKED) {
            List<?> call = (List<?>) requireNonNull(detail);
            sink.unblocked(actorOf(job), (String) call.get(0), (Long) call.get(1), null);
        } else if (job.hasBody() || job.actor != null) {
            // A plain job has a lane only once it is some coroutine's parent.
            tellOfOutcome(event, scope, (Throwable) detail);
        }
    }

    private void tellOfTurn(JobEvent event, List<Object> actor, Fiber fiber) {
        Suspension<?> wait = fiber.latestWait();
        if (event != JobEvent.LEAVING) {
            long waited = event == JobEvent.STARTED
                    ? -1
                    : wait == null ? 0 : Math.max(0, fiber.scope().world().nanoTime() - wait.sinceNanos());
            sink.running(
                    actor,
                    fiber.dispatcher().toString(),
                    fiber.threadState().thread.getName(),
                    waited,
                    null);
        } else if (wait == null) {
            sink.left(actor, EventSink.QUEUED, null, List.of());
        } else {
            tellOfWait(actor, wait.subject());
        }
    }

    private void tellOfWait(List<Object> actor, WaitDescription wait) {
        List<JobNode> blockers = wait instanceof JobJoins.ChildrenWait ? List.of() : wait.blockers();
        List<List<Object>> awaited = blockers.isEmpty() ? List.of() : new ArrayList<>(1);
        for (int i = 0; i < Math.min(blockers.size(), EventSink.MAX_AWAITED); i++) {
            if (blockers.get(i).hasBody()) {
                awaited.add(actorOf(blockers.get(i).listedAs()));
            }
        }
        sink.left(actor, wait.kind(), wait.describe(), awaited);
    }

    private void tellOfOutcome(JobEvent event, JobNode scope, @Nullable Throwable cause) {
        JobNode job = scope.listedAs();
        if (event == JobEvent.CANCELLED) {
            if (!(scope instanceof AbstractCoroutine nested
                    && nested.outer() != null
                    && requireNonNull(nested.outer()).isCancelled())) {
                sink.cancelled(actorOf(job), requireNonNull(cause), null);
            }
        } else if (scope == job) {
            if (cause == null) {
                sink.ended(actorOf(job), job.isCancelled());
            } else {
                sink.failed(actorOf(job), cause);
            }
        }
    }

    /** The name in events of a job that dumps list. */
    public static List<Object> actorOf(JobNode job) {
        List<Object> known = job.actor;
        if (known != null) {
            return known;
        }
        JobNode parent = listedParentOf(job);
        List<Object> above = parent == null ? EventSink.NOBODY : parent.actor;
        return name(job, above != null ? above : nameFromTop(requireNonNull(parent)));
    }

    /** No recursion: a recording may begin under a tree of any depth. */
    private static List<Object> nameFromTop(JobNode job) {
        List<JobNode> unnamed = new ArrayList<>();
        List<Object> above = EventSink.NOBODY;
        for (JobNode each = job; each != null; each = listedParentOf(each)) {
            List<Object> known = each.actor;
            if (known != null) {
                above = known;
                break;
            }
            unnamed.add(each);
        }
        for (int i = unnamed.size() - 1; i >= 0; i--) {
            above = name(unnamed.get(i), above);
        }
        return above;
    }

    private static @Nullable JobNode listedParentOf(JobNode job) {
        JobNode parent = job.parent();
        return parent == null ? null : parent.listedAs();
    }

    private static List<Object> name(JobNode job, List<Object> parent) {
        List<Object> actor = EventSink.actor(job.id(), job.name(), job.kind(), parent);
        job.actor = actor;
        return actor;
    }
}
