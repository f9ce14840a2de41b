package dev.fermata.probes.internal.jvm;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A CompletableFuture does not know who runs its task. Where the waiter's own code says which task that is, the stacks show who may be running it. */
final class FutureRunners {
    /** Each waiter lists the runners, so a dump would otherwise grow with their product. */
    private static final int MAX_RUNNERS = 64;

    private FutureRunners() {}

    /** @param looks must cover all threads, or the true runner may be missing */
    static void addTo(Map<Long, CoroutineEntry> entries, List<ThreadLook> looks, CodeFacts code) {
        Map<String, List<Long>> runners = new HashMap<>();
        for (ThreadLook look : looks) {
            String task = taskOn(look.frames());
            if (task != null) {
                runners.computeIfAbsent(task, first -> new ArrayList<>()).add(look.id());
            }
        }
        Map<StackTraceElement, Optional<String>> tasks = new HashMap<>();
        for (ThreadLook look : runners.isEmpty() ? List.<ThreadLook>of() : looks) {
            CoroutineEntry waiter = requireNonNull(entries.get(look.id()));
            WaitEntry wait = waiter.waitingOn();
            if (wait != null
                    && wait.kind().equals("FUTURE")
                    && look.isIn(CompletableFuture.class.getName(), "waitingGet")) {
                Stream.of(look.frames())
                        .filter(frame -> !Frames.isJdk(frame.getClassName()))
                        .findFirst()
                        .flatMap(caller ->
                                tasks.computeIfAbsent(caller, first -> Optional.ofNullable(code.taskAwaitedBy(caller))))
                        .map(runners::get)
                        .filter(ids -> ids.size() <= MAX_RUNNERS && !ids.contains(look.id()))
                        .ifPresent(ids -> entries.put(look.id(), waiter.withPlace(null, wait.withIds(ids, true))));
            }
        }
    }

    private static @Nullable String taskOn(StackTraceElement[] stack) {
        StackTraceElement above = null;
        for (StackTraceElement frame : stack) {
            if (above != null && frame.getClassName().startsWith("java.util.concurrent.CompletableFuture$Async")) {
                return above.getClassName() + "." + above.getMethodName();
            }
            if (frame.getClassName().indexOf('/') < 0 && !frame.getClassName().startsWith("java.lang.invoke.")) {
                above = frame;
            }
        }
        return null;
    }
}
