package dev.fermata.probes.internal.survey;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.subjects.RuntimeAdapter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** The queues of the dispatchers whose workers all wait. A coroutine in one waits for the pool of those workers. */
final class HeldUpQueues {
    private record HeldUp(DispatcherQueue queue, long poolId) {}

    private final Map<String, HeldUp> byDispatcher = new HashMap<>();

    void add(String dispatcher, DispatcherQueue queue, long poolId) {
        byDispatcher.put(dispatcher, new HeldUp(queue, poolId));
    }

    void removeThoseBehind(Set<Long> poolIds) {
        byDispatcher.values().removeIf(heldUp -> poolIds.contains(heldUp.poolId()));
    }

    /** The entry with the pool in its wait, if the coroutine is still in one of these queues. */
    CoroutineEntry withPool(CoroutineEntry job) {
        WaitEntry wait = job.waitingOn();
        HeldUp heldUp = byDispatcher.get(requireNonNullElse(job.dispatcher(), ""));
        return heldUp != null
                        && wait != null
                        && wait.kind().equals(WaitEntry.DISPATCHER)
                        && heldUp.queue().has(job.id(), requireNonNullElse(job.turn(), -1L))
                ? job.withPlace(job.parentId(), wait.withIds(List.of(heldUp.poolId()), false))
                : job;
    }

    /** The queued coroutines through which a cycle from these waits may pass. */
    List<CoroutineEntry> awaitedBy(Stream<WaitEntry> waits, List<RuntimeAdapter> runtimes) {
        Set<Long> awaited = new HashSet<>();
        waits.forEach(wait -> byDispatcher
                .values()
                .forEach(heldUp -> wait.coroutineIds().stream()
                        .filter(heldUp.queue()::hasUntimed)
                        // Those in one queue are stuck together, so one stands for all of a parent's children there.
                        .limit(wait.anyOf() ? Long.MAX_VALUE : 1)
                        .forEach(awaited::add)));
        List<CoroutineEntry> entries = new ArrayList<>();
        if (!awaited.isEmpty()) {
            for (RuntimeAdapter runtime : runtimes) {
                runtime.walk(runtime.roots(true), false, job -> {
                    if (awaited.contains(job.id()) && job.waitKind().equals(WaitEntry.DISPATCHER)) {
                        entries.add(withPool(job.toEntry(false)));
                    }
                });
            }
        }
        return entries;
    }
}
