package dev.fermata.probes.internal.survey;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.diagnosis.Stall;
import dev.fermata.probes.internal.jvm.AllThreads;
import dev.fermata.probes.internal.jvm.CodeFacts;
import dev.fermata.probes.internal.jvm.PoolSurvey;
import dev.fermata.probes.internal.jvm.ThreadSurvey;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.subjects.RuntimeAdapter;
import dev.fermata.probes.internal.subjects.Subject;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongPredicate;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One look at the threads of this JVM, and at the coroutines that have one or need one. A coroutine stands for the thread that it runs on. */
public final class WaitSurvey {
    private static final int LOOKS_TO_CONFIRM = 3;
    private static final int MAX_LOOKS = 8;
    private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final List<RuntimeAdapter> runtimes;
    private final JobThreads jobs;
    private final Map<Long, CoroutineEntry> threads = new LinkedHashMap<>();

    /** The coroutines whose runtime does not know all of their wait. */
    private final Map<Long, CoroutineEntry> corrected = new LinkedHashMap<>();

    private final HeldUpQueues heldUp = new HeldUpQueues();

    /** By the id of each pool that is known only by its dispatcher's queue. */
    private final Map<Long, DispatcherQueue> backlogs = new HashMap<>();

    private List<Stall> stalls;

    private WaitSurvey(List<RuntimeAdapter> runtimes, LongPredicate covers, CodeFacts code) {
        this.runtimes = runtimes;
        List<Thread> everybody = AllThreads.list();
        jobs = new JobThreads(runtimes);
        addUnlisted(everybody);
        List<Thread> surveyed = everybody.stream()
                .filter(thread -> covers.test(AllThreads.idOf(thread))
                        && (!jobs.strands.contains(thread) || jobs.running.containsKey(AllThreads.idOf(thread))))
                .toList();
        ThreadSurvey survey = new ThreadSurvey(surveyed, everybody, code, this::withRealLines);
        Map<Long, Object> blockers = survey.blockers();
        survey.entries().forEach(entry -> threads.put(entry.id(), withRunBlocking(entry, blockers.get(entry.id()))));
        List<CoroutineEntry> links = new ArrayList<>();
        Map<Long, Long> suspendedOwners = followSuspended(blockers, links);
        threads.replaceAll((id, entry) -> withCoroutinesAsHolders(entry, suspendedOwners));
        handWaitsToCoroutines();
        surveyed.stream().filter(jobs.strands::contains).forEach(strand -> threads.remove(AllThreads.idOf(strand)));
        addDispatchers();
        heldUp.awaitedBy(entriesWith(links).map(CoroutineEntry::waitingOn).filter(Objects::nonNull), runtimes)
                .forEach(queued -> corrected.put(queued.id(), queued));
        links.removeIf(link -> corrected.containsKey(link.id()));
        stalls = Stall.findAll(entriesWith(links).toList());
    }

    private Stream<CoroutineEntry> entriesWith(List<CoroutineEntry> links) {
        return Stream.of(corrected.values(), threads.values(), links).flatMap(Collection::stream);
    }

    /**
     * Looks until each stall that it sees has stood, unmoved, through several looks, since one look is not one instant. With none in sight that is at once.
     *
     * @param covers takes a thread's id in a dump
     */
    public static WaitSurvey take(List<RuntimeAdapter> runtimes, LongPredicate covers, CodeFacts code) {
        Map<Object, Integer> timesSeen = Map.of();
        WaitSurvey before = null;
        for (int looks = 1; ; looks++) {
            WaitSurvey survey = new WaitSurvey(runtimes, covers, code);
            Map<Object, Integer> seen = new HashMap<>();
            for (Stall stall : survey.stalls) {
                seen.put(stall.mark(), timesSeen.getOrDefault(stall.mark(), 0) + 1);
            }
            boolean settled = seen.values().stream().allMatch(times -> times >= LOOKS_TO_CONFIRM)
                    && (looks > 1 || survey.poolIds().isEmpty());
            if (settled || looks == MAX_LOOKS) {
                survey.keepOnly(stall -> seen.getOrDefault(stall.mark(), 0) >= LOOKS_TO_CONFIRM);
                survey.keepOnlyPoolsHeldUpSince(before);
                return survey;
            }
            timesSeen = seen;
            before = survey;
            LockSupport.parkNanos(PAUSE_NANOS);
        }
    }

    /** A reader of the dump would find the others again, so their holders are taken out. */
    private void keepOnly(Predicate<Stall> confirmed) {
        for (Stall stall : stalls) {
            for (CoroutineEntry member : confirmed.test(stall) ? List.<CoroutineEntry>of() : stall.members()) {
                (member.isJob() ? corrected : threads)
                        .computeIfPresent(
                                member.id(),
                                (id, entry) -> entry.waitingOn() == null
                                        ? entry
                                        : entry.withPlace(
                                                entry.parentId(),
                                                entry.waitingOn().withIds(List.of(), false)));
            }
        }
        stalls = stalls.stream().filter(confirmed).toList();
    }

    /** Work is often queued for an instant, while a pool starts another worker or one of its own moves on. */
    private void keepOnlyPoolsHeldUpSince(@Nullable WaitSurvey before) {
        Set<Long> passing = poolIds();
        passing.removeIf(pool -> before != null && isHeldUpSince(pool, before));
        heldUp.removeThoseBehind(passing);
        threads.keySet().removeAll(passing);
        for (Map<Long, CoroutineEntry> entries : List.of(threads, corrected)) {
            entries.replaceAll((id, entry) -> {
                WaitEntry wait = entry.waitingOn();
                return wait == null || wait.coroutineIds().stream().noneMatch(passing::contains)
                        ? entry
                        : entry.withPlace(entry.parentId(), wait.withIds(List.of(), false));
            });
        }
    }

    private boolean isHeldUpSince(long pool, WaitSurvey before) {
        DispatcherQueue now = backlogs.get(pool);
        DispatcherQueue then = before.backlogs.get(pool);
        return now == null ? before.threads.containsKey(pool) : then != null && now.overlaps(then);
    }

    private Set<Long> poolIds() {
        return threads.values().stream()
                .filter(CoroutineEntry::isPool)
                .map(CoroutineEntry::id)
                .collect(Collectors.toCollection(HashSet::new));
    }

    /** Those that keep a thread. Each runtime's own rule finds the cycles among suspended coroutines. */
    public List<Stall> stalls() {
        return stalls.stream().filter(Stall::keepsAThread).toList();
    }

    /** With the pools and dispatchers whose workers all wait. */
    public List<CoroutineEntry> threads() {
        return List.copyOf(threads.values());
    }

    /** The entry with the wait that this survey has found, unless the coroutine has moved since. */
    public CoroutineEntry complete(CoroutineEntry job) {
        CoroutineEntry seen = corrected.get(job.id());
        return seen != null && Objects.equals(seen.turn(), job.turn()) && (job.waitingOn() == null) == seen.isBlocked()
                ? job.withPlace(job.parentId(), seen.waitingOn())
                : heldUp.withPool(job);
    }

    private StackTraceElement[] withRealLines(StackTraceElement[] frames, Thread thread) {
        StackTraceElement[] real = frames;
        for (RuntimeAdapter runtime : runtimes) {
            real = runtime.withRealLines(real, thread);
        }
        return real;
    }

    /** Without the agent the JDK lists no virtual thread, but a coroutine that runs on one knows it. */
    private void addUnlisted(List<Thread> everybody) {
        Map<Long, List<Subject>> unlisted = new HashMap<>(jobs.running);
        everybody.forEach(thread -> unlisted.remove(AllThreads.idOf(thread)));
        unlisted.values()
                .forEach(running -> everybody.add(requireNonNull(running.get(0).thread())));
    }

    private CoroutineEntry withRunBlocking(CoroutineEntry thread, @Nullable Object blocker) {
        Subject job = jobs.parkedOn.containsKey(blocker)
                ? jobs.parkedOn.get(blocker)
                : jobs.suspendedOnCaller.get(thread.id());
        Subject inner = jobs.runningOn(thread.id());
        // A coroutine of Kotlin's may be resumed in place, on a thread that is in the middle of something else.
        return job == null
                        || (inner != null
                                && inner.isExecuting()
                                && !jobs.parkedOn.containsKey(blocker)
                                && thread.stack().stream().noneMatch(Frames::startsRunBlocking))
                ? thread
                : waitingFor(thread, "JOIN", job, false);
    }

    private static CoroutineEntry waitingFor(CoroutineEntry thread, String kind, Subject job, boolean timed) {
        return thread.withPlace(null, new WaitEntry(kind, job.toEntry(false).label(), List.of(job.id()), null, timed));
    }

    /**
     * Returns the suspended coroutines that hold a lock, by the ids of their threads.
     *
     * @param links gets the suspended coroutines through which a cycle may pass
     */
    private Map<Long, Long> followSuspended(Map<Long, Object> blockers, List<CoroutineEntry> links) {
        Set<Long> awaited = new HashSet<>();
        threads.values().stream()
                .map(CoroutineEntry::waitingOn)
                .filter(Objects::nonNull)
                .forEach(wait -> awaited.addAll(wait.coroutineIds()));
        IdentityHashMap<Object, List<Long>> futureWaiters = new IdentityHashMap<>();
        blockers.forEach((thread, blocker) -> CoroutineFutures.jobsBehind(blocker)
                .forEach(handle -> futureWaiters
                        .computeIfAbsent(handle, first -> new ArrayList<>())
                        .add(thread)));
        Map<Long, Long> owners = new HashMap<>();
        if (awaited.isEmpty() && futureWaiters.isEmpty()) {
            return owners;
        }
        for (RuntimeAdapter runtime : runtimes) {
            runtime.walk(runtime.roots(true), false, job -> {
                Thread thread = job.thread();
                if (thread != null
                        && jobs.strands.contains(thread)
                        && !job.keepsItsCaller()
                        && awaited.contains(AllThreads.idOf(thread))) {
                    owners.put(AllThreads.idOf(thread), job.id());
                }
                for (long waiter : futureWaiters.getOrDefault(job.handle(), List.of())) {
                    threads.computeIfPresent(
                            waiter,
                            (id, entry) -> waitingFor(
                                    entry, "AWAIT", job, entry.state().equals("TIMED_WAITING")));
                }
                if (job.waitsForOtherJobs()) {
                    links.add(job.toEntry(false));
                }
            });
        }
        return owners;
    }

    private CoroutineEntry withCoroutinesAsHolders(CoroutineEntry entry, Map<Long, Long> suspendedOwners) {
        WaitEntry wait = entry.waitingOn();
        if (wait == null
                || wait.coroutineIds().stream()
                        .noneMatch(id -> jobs.running.containsKey(id) || suspendedOwners.containsKey(id))) {
            return entry;
        }
        List<Long> ids = wait.coroutineIds().stream()
                .map(id -> Optional.ofNullable(jobs.runningOn(id))
                        .map(Subject::id)
                        .orElse(suspendedOwners.getOrDefault(id, id)))
                .toList();
        return entry.withPlace(null, wait.withIds(ids, wait.anyOf()));
    }

    private void handWaitsToCoroutines() {
        jobs.running.forEach((threadId, running) -> {
            CoroutineEntry thread = threads.get(threadId);
            if (thread == null) {
                return;
            }
            WaitEntry wait = thread.waitingOn();
            // A park in our own code is a hand-over between two coroutines.
            if (wait != null
                    && !wait.kind().equals(WaitEntry.CARRYING)
                    && (!wait.coroutineIds().isEmpty() || !isInOwnCode(thread))) {
                running.forEach(job -> {
                    CoroutineEntry entry = job.toEntry(true);
                    corrected.put(job.id(), entry.withPlace(entry.parentId(), wait.asBlocking()));
                });
            }
            threads.put(
                    threadId, waitingFor(thread, WaitEntry.CARRYING, requireNonNull(jobs.runningOn(threadId)), false));
        });
    }

    private static boolean isInOwnCode(CoroutineEntry thread) {
        return Frames.firstOutsideJdkIs(thread.stack(), Frames::isOwn);
    }

    /** A coroutine that stays queued shows that its dispatcher has no thread beside those of the blocked ones. */
    private void addDispatchers() {
        jobs.queued.forEach((dispatcher, queued) -> {
            List<Long> workers = jobs.running.values().stream()
                    .flatMap(List::stream)
                    .filter(job -> job.dispatcher().equals(dispatcher))
                    .map(Subject::id)
                    .sorted()
                    .toList();
            CoroutineEntry pool = poolOf(dispatcher, workers, queued.size());
            if (pool != null) {
                if (threads.putIfAbsent(pool.id(), pool) == null) {
                    backlogs.put(pool.id(), queued);
                }
                heldUp.add(dispatcher, queued, pool.id());
            }
        });
    }

    /** Null unless all its workers are known to wait. */
    private @Nullable CoroutineEntry poolOf(String dispatcher, List<Long> workers, int queued) {
        // Each runBlocking has a dispatcher of its own, and they share this name.
        if (workers.isEmpty()
                || !corrected.keySet().containsAll(workers)
                || dispatcher.equals("runBlocking")
                || dispatcher.equals("Unconfined")) {
            return null;
        }
        // An executor may have other threads, busy with tasks that are no coroutines.
        boolean onExecutor = !dispatcher.contains("limitedParallelism")
                && threads.values().stream()
                        .anyMatch(thread -> awaits(thread, workers.subList(0, 1))
                                && thread.stack().stream()
                                        .anyMatch(frame ->
                                                frame.startsWith("java.util.concurrent.ThreadPoolExecutor.runWorker")));
        return onExecutor
                ? threads.values().stream()
                        .filter(entry -> entry.isPool() && awaits(entry, workers))
                        .findFirst()
                        .orElse(null)
                : PoolSurvey.entryOf(
                        dispatcher.hashCode(), dispatcher, PoolSurvey.waitForWorkers(workers, queued), List.of());
    }

    private static boolean awaits(CoroutineEntry entry, List<Long> ids) {
        WaitEntry wait = entry.waitingOn();
        return wait != null
                && (entry.isPool() || wait.kind().equals(WaitEntry.CARRYING))
                && wait.coroutineIds().containsAll(ids);
    }
}
