package dev.fermata.probes.internal.survey;

import dev.fermata.probes.internal.jvm.AllThreads;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.subjects.RuntimeAdapter;
import dev.fermata.probes.internal.subjects.Subject;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Which coroutine has which thread, at one moment. */
final class JobThreads {
    /** By the id of the thread. There are several where one runs another in place. */
    final Map<Long, List<Subject>> running = new HashMap<>();

    /** The innermost {@code runBlocking} of Fermata's on each thread whose body is suspended, by the id of the thread. */
    final Map<Long, Subject> suspendedOnCaller = new HashMap<>();

    /** Those of Kotlin's, by the handle on which their callers park. */
    final IdentityHashMap<Object, Subject> parkedOn = new IdentityHashMap<>();

    /** Those that are ready to run, by the name of their dispatcher. */
    final Map<String, DispatcherQueue> queued = new HashMap<>();

    /** The threads that are only some coroutine's stack. */
    final Set<Thread> strands = Collections.newSetFromMap(new IdentityHashMap<>());

    JobThreads(List<RuntimeAdapter> runtimes) {
        Map<String, DispatcherQueue.Builder> queues = new HashMap<>();
        for (RuntimeAdapter runtime : runtimes) {
            runtime.walk(runtime.roots(true), false, job -> {
                if (job.waitKind().equals(WaitEntry.DISPATCHER)) {
                    queues.computeIfAbsent(job.dispatcher(), first -> new DispatcherQueue.Builder())
                            .add(job);
                }
                add(job, runtime);
            });
        }
        queues.forEach((dispatcher, queue) -> queued.put(dispatcher, queue.build()));
    }

    private void add(Subject job, RuntimeAdapter runtime) {
        Thread thread = job.thread();
        if (job.keepsItsCaller()) {
            parkedOn.put(job.handle(), job);
        }
        if (thread == null) {
            return;
        }
        if (runtime.givesEachItsThread() && !job.keepsItsCaller()) {
            strands.add(thread);
        }
        if (job.waitKind().isEmpty()) {
            running.computeIfAbsent(AllThreads.idOf(thread), first -> new ArrayList<>())
                    .add(job);
        } else if (job.keepsItsCaller()) {
            suspendedOnCaller.merge(AllThreads.idOf(thread), job, (one, other) -> one.id() > other.id() ? one : other);
        }
    }

    /** The innermost coroutine that runs on the thread. */
    @Nullable
    Subject runningOn(long threadId) {
        return running.getOrDefault(threadId, List.of()).stream()
                .max(Comparator.comparing(Subject::isExecuting).thenComparing(Subject::id))
                .orElse(null);
    }
}
