package dev.fermata.agent.kotlin;

import dev.fermata.probes.internal.model.TimeFormat;
import java.util.List;

/** What dumps call kotlinx's jobs. */
final class JobKinds {
    static final String RUN_BLOCKING = "runBlocking";
    static final String TEST = "test";
    static final String DEFERRED = "deferred";

    private JobKinds() {}

    static String of(Object job, KotlinxBinding kotlinx) {
        return switch (job.getClass().getName()) {
            case "kotlinx.coroutines.BlockingCoroutine" -> RUN_BLOCKING;
            case "kotlinx.coroutines.test.TestScopeImpl" -> TEST;
            case "kotlinx.coroutines.CompletableDeferredImpl" -> DEFERRED;
            case "kotlinx.coroutines.channels.ProducerCoroutine" -> "producer";
            case "kotlinx.coroutines.SupervisorCoroutine" -> "supervisorScope";
            case "kotlinx.coroutines.DispatchedCoroutine", "kotlinx.coroutines.UndispatchedCoroutine" ->
                kotlinx.parentOf(job) == null
                                && kotlinx.isActive(job)
                                && kotlinx.jobIn(kotlinx.contextOf(kotlinx.callerOfScope(job))) != null
                        ? "withContext(NonCancellable)"
                        : "withContext";
            default ->
                isTimeout(job)
                        ? "withTimeout(" + TimeFormat.format(kotlinx.limitMillisOf(job)) + ")"
                        : kotlinx.isScope(job) ? "coroutineScope" : kotlinx.hasBody(job) ? "coroutine" : "job";
        };
    }

    static boolean isTimeout(Object job) {
        return job.getClass().getName().equals("kotlinx.coroutines.TimeoutCoroutine");
    }

    static boolean hasOwnDispatcher(Object block) {
        return block.getClass().getName().equals("kotlinx.coroutines.DispatchedCoroutine");
    }

    static boolean isLaunch(Object job) {
        String type = job.getClass().getName();
        return type.equals("kotlinx.coroutines.StandaloneCoroutine")
                || type.equals("kotlinx.coroutines.LazyStandaloneCoroutine");
    }

    static boolean isAsync(Object job) {
        String type = job.getClass().getName();
        return type.equals("kotlinx.coroutines.DeferredCoroutine")
                || type.equals("kotlinx.coroutines.LazyDeferredCoroutine");
    }

    /** Such as {@code checkout#12}. */
    static String label(KotlinJobNote note, JobRegistry jobs) {
        List<Object> levels = note.owner.levels();
        if (levels.isEmpty()) {
            return "job#" + note.id;
        }
        KotlinxBinding kotlinx = jobs.copyOf(levels.get(0));
        String name = kotlinx.nameIn(kotlinx.contextOf(levels.get(levels.size() - 1)));
        return (name == null || name.isEmpty() ? of(levels.get(0), kotlinx) : name) + "#" + note.id;
    }

    static boolean isRunBlocking(Object job) {
        return job.getClass().getName().equals("kotlinx.coroutines.BlockingCoroutine");
    }

    static boolean isDeferred(Object job) {
        return job.getClass().getName().equals("kotlinx.coroutines.CompletableDeferredImpl");
    }
}
