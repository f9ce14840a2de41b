package dev.fermata.probes.internal.jvm;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.partitioningBy;
import static java.util.stream.Collectors.toList;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.RecursiveAction;
import java.util.concurrent.RecursiveTask;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A ForkJoinTask that has been invoked, such as a parallel stream's, knows neither its runner nor its pool. But it needs one of the threads that are in some such
 * task, be that its own or one that is before it in a queue.
 */
final class ForkJoinRunners {
    /** Each waiter lists the runners, so a dump would otherwise grow with their product. */
    private static final int MAX_RUNNERS = 256;

    private static final String FORK_JOIN = "java.util.concurrent.ForkJoin";

    private ForkJoinRunners() {}

    /** @param looks must cover all threads, or the true runner may be missing */
    static void addTo(Map<Long, CoroutineEntry> entries, List<ThreadLook> looks) {
        List<ThreadLook> waiters = looks.stream()
                .filter(look -> endsOnlyByRunning(look.blocker()) && hasInvoked(look))
                .toList();
        if (waiters.isEmpty()) {
            return;
        }
        List<ThreadLook> runners =
                looks.stream().filter(ForkJoinRunners::mayRunATask).toList();
        if (runners.size() > MAX_RUNNERS) {
            return;
        }
        for (ThreadLook look : waiters) {
            CoroutineEntry waiter = requireNonNull(entries.get(look.id()));
            WaitEntry wait = waiter.waitingOn();
            Object task = look.blocker();
            if (wait != null && wait.kind().equals("FUTURE")) {
                Map<Boolean, List<Long>> byLikeness = runners.stream()
                        .filter(runner -> runner.id() != look.id())
                        .collect(partitioningBy(
                                runner -> runsOneLike(runner, requireNonNull(task)),
                                mapping(ThreadLook::id, toList())));
                // A report follows the first.
                List<Long> ids = new ArrayList<>(requireNonNull(byLikeness.get(true)));
                if (!ids.isEmpty()) {
                    ids.addAll(requireNonNull(byLikeness.get(false)));
                    entries.put(look.id(), waiter.withPlace(null, wait.withIds(ids, true)));
                }
            }
        }
    }

    /** A stack that has been cut off may have lost the frame that tells. */
    private static boolean mayRunATask(ThreadLook look) {
        return (look.isIn(ForkJoinTask.class.getName(), "doExec") || look.frames().length >= ThreadSurvey.MAX_FRAMES)
                && !look.thread().getClass().getName().equals("jdk.internal.misc.CarrierThread");
    }

    /** A task that is merely awaited may not have been submitted yet. */
    private static boolean hasInvoked(ThreadLook waiter) {
        return Stream.of(waiter.frames())
                .dropWhile(frame -> !frame.getClassName().startsWith(FORK_JOIN))
                .takeWhile(frame -> frame.getClassName().startsWith(FORK_JOIN)
                        && !frame.getMethodName().equals("doExec"))
                .anyMatch(frame -> frame.getMethodName().startsWith("invoke"));
    }

    /** A completer of the program's may be completed by any thread. */
    private static boolean endsOnlyByRunning(@Nullable Object task) {
        return task instanceof RecursiveTask<?>
                || task instanceof RecursiveAction
                || (task instanceof ForkJoinTask<?> && task.getClass().getClassLoader() == null);
    }

    private static boolean runsOneLike(ThreadLook runner, Object task) {
        return Stream.<Class<?>>iterate(task.getClass(), type -> type != ForkJoinTask.class, Class::getSuperclass)
                .anyMatch(type -> runner.isIn(type.getName(), "exec") || runner.isIn(type.getName(), "compute"));
    }
}
