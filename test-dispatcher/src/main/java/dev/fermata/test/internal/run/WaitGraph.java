package dev.fermata.test.internal.run;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.DispatcherView;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.PoolDispatcher;
import dev.fermata.probes.internal.diagnosis.WaitCycle;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.test.internal.coroutines.VirtualDispatcher;
import dev.fermata.test.internal.threads.RunThreads;
import dev.fermata.test.internal.threads.ThreadFacts;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A test's coroutines and threads at one moment, each with what it waits for, and who holds that or must end first. */
final class WaitGraph {
    private record Member(CoroutineEntry entry, @Nullable Fiber fiber) {}

    private final TestRun run;
    private final Map<Long, Member> members = new LinkedHashMap<>();

    /** Of each thread, the innermost coroutine that has it for its stack. */
    private final IdentityHashMap<Thread, Long> coroutineIds = new IdentityHashMap<>();

    private final IdentityHashMap<Thread, Long> threadIds = new IdentityHashMap<>();

    /** The coroutines that hold what a blocked one wants, and cannot run for that one. */
    private final List<Fiber> stalledHolders = new ArrayList<>();

    WaitGraph(TestRun run, boolean withStacks) {
        this.run = run;
        run.detector.source().walk(false, job -> {
            Fiber fiber = job.handle() instanceof AbstractCoroutine coroutine ? coroutine.fiber() : null;
            members.put(job.id(), new Member(job.toEntry(withStacks), fiber));
            Optional.ofNullable(job.thread()).ifPresent(thread -> coroutineIds.put(thread, job.id()));
        });
        RunThreads threads = run.threads();
        List<ThreadFacts> facts = threads != null ? threads.facts() : BlockedCoroutines.among(coroutineIds.keySet());
        long lastId = members.keySet().stream().mapToLong(Long::longValue).max().orElse(0);
        for (ThreadFacts thread : facts) {
            if (!thread.isRuntimes()
                    && !(thread.isCaller()
                            && !run.config().bodyIsThread()
                            && coroutineIds.containsKey(thread.thread()))) {
                threadIds.put(thread.thread(), ++lastId);
            }
        }
        facts.forEach(thread -> add(thread, withStacks));
    }

    private void add(ThreadFacts thread, boolean withStacks) {
        ThreadFacts.Blocked blocked = thread.blocked();
        WaitEntry wait = blocked == null ? null : entryOf(blocked);
        Long coroutineId = coroutineIds.get(thread.thread());
        Member coroutine = members.get(coroutineId);
        if (coroutine != null && coroutine.fiber != null && blocked != null) {
            if (coroutine.fiber.isExecuting()) {
                setWait(coroutine, requireNonNull(wait));
                stallHolder(coroutine, members.get(coroutineIds.get(blocked.owner())), blocked);
            } else {
                wait = new WaitEntry("JOIN", coroutine.entry.label(), List.of(coroutine.entry.id()), null, false);
            }
        }
        Long id = threadIds.get(thread.thread());
        if (id != null) {
            List<String> stack =
                    withStacks ? Frames.withoutOwn(Frames.format(thread.thread().getStackTrace())) : List.of();
            CoroutineEntry entry = new CoroutineEntry(
                    id,
                    null,
                    thread.name(),
                    CoroutineEntry.THREAD_KIND,
                    wait == null ? "RUNNING" : "WAITING",
                    null,
                    null,
                    List.of(),
                    thread.turn(),
                    wait,
                    stack,
                    List.of());
            members.put(id, new Member(entry, null));
        }
    }

    private WaitEntry entryOf(ThreadFacts.Blocked blocked) {
        Long owner = threadIds.getOrDefault(blocked.owner(), coroutineIds.get(blocked.owner()));
        return new WaitEntry(
                blocked.kind(),
                blocked.description(),
                owner == null ? List.of() : List.of(owner),
                null,
                blocked.timed());
    }

    /** To let go of a lock its holder must run again, and for that it needs a thread. */
    private void stallHolder(Member waiter, @Nullable Member holder, ThreadFacts.Blocked blocked) {
        if (holder == null || holder.fiber == null || holder.fiber.isRunning() || blocked.timed()) {
            return;
        }
        Fiber fiber = requireNonNull(waiter.fiber);
        String needed;
        if (run.threads() != null) {
            Object thread = run.world.singleThreadOf(fiber);
            needed = thread != null && thread == run.world.singleThreadOf(holder.fiber)
                    ? "the thread of " + fiber.dispatcher()
                    : null;
        } else if (fiber.dispatcher() instanceof VirtualDispatcher) {
            needed = "the test's thread";
        } else {
            WaitEntry wait = holder.entry.waitingOn();
            needed = wait != null && wait.kind().equals("DELAY") && mayTakeLastThread(fiber, holder.fiber)
                    ? "a thread of " + fiber.dispatcher()
                    : null;
        }
        if (needed != null) {
            setWait(holder, new WaitEntry("THREAD", needed, List.of(waiter.entry.id()), null, false));
            stalledHolders.add(holder.fiber);
        }
    }

    /** An executor does not tell how many threads it has. */
    private boolean mayTakeLastThread(Fiber waiter, Fiber holder) {
        return layersOf(waiter.dispatcher()).stream()
                .filter(layersOf(holder.dispatcher())::contains)
                .anyMatch(shared -> shared instanceof DispatcherView view
                        ? !view.hasRoom()
                        : waiter.dispatcher() == shared
                                && holder.dispatcher() == shared
                                && shared != run.world.route(PoolDispatcher.IO));
    }

    private static List<AbstractDispatcher> layersOf(AbstractDispatcher dispatcher) {
        List<AbstractDispatcher> layers = new ArrayList<>(List.of(dispatcher));
        while (layers.get(layers.size() - 1) instanceof DispatcherView view) {
            layers.add(view.base());
        }
        return layers;
    }

    private void setWait(Member member, WaitEntry wait) {
        members.put(member.entry.id(), new Member(member.entry.withPlace(member.entry.parentId(), wait), member.fiber));
    }

    List<CoroutineEntry> entries() {
        return members.values().stream().map(Member::entry).toList();
    }

    /** As against a coroutine that has suspended. */
    boolean isThreadOrBlocked(CoroutineEntry entry) {
        Fiber fiber = requireNonNull(members.get(entry.id())).fiber;
        return entry.kind().equals(CoroutineEntry.THREAD_KIND) || (fiber != null && fiber.isExecuting());
    }

    /** The threads of the coroutines that wait for a lock which will not be free before some delay has ended. */
    Set<Thread> blockedBehindDelays() {
        Set<Thread> blocked = new HashSet<>();
        coroutineIds.forEach((thread, id) -> {
            CoroutineEntry entry = requireNonNull(members.get(id)).entry;
            if (isThreadOrBlocked(entry) && needsDelayToEnd(entry)) {
                blocked.add(thread);
            }
        });
        return blocked;
    }

    private boolean needsDelayToEnd(CoroutineEntry waiter) {
        Set<Long> seen = new HashSet<>();
        Deque<CoroutineEntry> pending = new ArrayDeque<>(List.of(waiter));
        for (CoroutineEntry entry = pending.poll(); entry != null; entry = pending.poll()) {
            WaitEntry wait = entry.waitingOn();
            if (wait != null && wait.kind().equals("DELAY")) {
                return true;
            }
            for (Long id : wait != null && !wait.anyOf() ? wait.coroutineIds() : List.<Long>of()) {
                Member awaited = members.get(id);
                if (awaited != null && seen.add(id)) {
                    pending.add(awaited.entry);
                }
            }
        }
        return false;
    }

    List<WaitCycle> cycles() {
        return WaitCycle.findAll(entries());
    }

    List<Fiber> stalledHolders() {
        return stalledHolders;
    }
}
