package dev.fermata.probes.internal.jvm;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.Future;
import java.util.concurrent.RunnableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Says whose waits some queued tasks would end: by completing a future, or by counting down a latch that they were given. */
final class QueuedWork {
    /** Through a decorator and the JDK's own wrappers to the user's task, and no further. */
    private static final int MAX_USER_OBJECTS = 2;

    private static final int MAX_COMPLETIONS = 10_000;

    private final Set<Object> blockers = Collections.newSetFromMap(new IdentityHashMap<>());
    private final Map<List<?>, Boolean> calls = new HashMap<>();
    private final CodeFacts code;

    QueuedWork(List<Object> tasks, CodeFacts code) {
        this.code = code;
        tasks.forEach(task -> read(task, MAX_USER_OBJECTS));
    }

    boolean ends(ThreadLook waiter) {
        return waiter.waits() && blockers.contains(waiter.blocker());
    }

    private void read(Object task, int userObjectsLeft) {
        String type = task.getClass().getName();
        boolean isJdks = type.startsWith("java.util.concurrent.");
        if (task instanceof ForkJoinTask<?> || task instanceof RunnableFuture<?>) {
            if (!blockers.add(task)) {
                return;
            }
            if (JdkMembers.peek(task, "dep") instanceof CompletableFuture<?> result) {
                addWaitersOf(result);
            }
        }

        if (type.startsWith("java.util.concurrent.CompletableFuture$Uni") || (!isJdks && userObjectsLeft == 0)) {
            return;
        }
        for (Object referent : JdkMembers.referents(task)) {
            if (referent instanceof CountDownLatch && calls(task, "countDown")) {
                Optional.ofNullable(JdkMembers.peek(referent, "sync")).ifPresent(blockers::add);
            } else if (referent instanceof CompletableFuture<?> future && !isJdks && calls(task, "complete")) {
                addWaitersOf(future);
            } else if (isTask(referent) && (isJdks || !(referent instanceof Future<?>) || calls(task, "run"))) {
                read(referent, isJdks ? userObjectsLeft : userObjectsLeft - 1);
            }
        }
    }

    /** A task that merely refers to a latch or a future may be one more that waits for it. */
    private boolean calls(Object task, String method) {
        return calls.computeIfAbsent(List.of(task.getClass(), method), first -> code.calls(task.getClass(), method));
    }

    private static boolean isTask(Object object) {
        return (object instanceof Runnable || object instanceof Callable<?> || object instanceof Supplier<?>)
                && !(object instanceof Thread)
                && !(object instanceof Executor);
    }

    private static Optional<Object> completionsOf(@Nullable Object future) {
        return Optional.ofNullable(JdkMembers.peek(future, "stack")).filter(top -> !hasTimeout(top));
    }

    /** What {@code orTimeout} leaves on a future, which then ends by itself. */
    private static boolean hasTimeout(Object completion) {
        for (Object node = completion; node != null; node = JdkMembers.peek(node, "next")) {
            Object action = JdkMembers.peek(node, "fn");
            if (action != null
                    && action.getClass().getName().equals("java.util.concurrent.CompletableFuture$Canceller")) {
                return true;
            }
        }
        return false;
    }

    /** Of the future, and of those that depend on it. One that takes the first of two results does not. */
    private void addWaitersOf(CompletableFuture<?> first) {
        Deque<Object> completions = new ArrayDeque<>();
        completionsOf(first).ifPresent(completions::add);
        for (int left = MAX_COMPLETIONS; left > 0 && !completions.isEmpty(); left--) {
            Object completion = completions.remove();
            if (blockers.add(completion)) {
                Optional.ofNullable(JdkMembers.peek(completion, "next")).ifPresent(completions::add);
                Object node = requireNonNullElse(JdkMembers.peek(completion, "base"), completion);
                String type = node.getClass().getSimpleName();
                if (!type.startsWith("Or") && !type.equals("AnyOf")) {
                    completionsOf(JdkMembers.peek(node, "dep")).ifPresent(completions::add);
                }
            }
        }
    }
}
