package dev.fermata.probes.internal.jvm;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.ThreadEntries;
import dev.fermata.probes.internal.model.ThreadRecord;
import java.lang.management.LockInfo;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Some threads of this JVM, each with what it waits for. They are not read in one instant, so a cycle among them proves nothing until it is seen again. */
@SuppressWarnings("deprecation") // The replacement for getId is newer than Java 17.
public final class ThreadSurvey {
    /** As many as the JVM keeps of an exception's. */
    static final int MAX_FRAMES = 1024;

    private final ThreadMXBean jvm = ManagementFactory.getThreadMXBean();
    private final List<ThreadLook> looks = new ArrayList<>();

    /** Thousands of threads may have one stack, which is then kept once. */
    private final Map<List<StackTraceElement>, StackTraceElement[]> frames = new HashMap<>();

    private final IdentityHashMap<StackTraceElement[], List<String>> stacks = new IdentityHashMap<>();

    private final Map<Long, CoroutineEntry> entries = new LinkedHashMap<>();
    private final Holders holders;
    private final BiFunction<StackTraceElement[], Thread, StackTraceElement[]> realLines;

    /**
     * @param everybody all threads, since one that is not surveyed may yet hold something
     * @param realLines gives a thread's frames the lines that are to be shown
     */
    public ThreadSurvey(
            List<Thread> surveyed,
            List<Thread> everybody,
            CodeFacts code,
            BiFunction<StackTraceElement[], Thread, StackTraceElement[]> realLines) {
        this.realLines = realLines;

        look(surveyed);
        holders = new Holders(everybody, looks, code);
        boolean initializing =
                looks.stream().anyMatch(look -> stackOf(look).stream().anyMatch(frame -> frame.contains(".<clinit>(")));
        Map<Long, String> classWaits = initializing ? ClassInitWaits.find() : Map.of();
        List<CoroutineEntry> plain = ThreadEntries.of(looks.stream()
                .map(look -> recordOf(look, classWaits.get(look.thread().getId())))
                .toList());
        for (int i = 0; i < plain.size(); i++) {
            CoroutineEntry entry = plain.get(i);
            entries.put(entry.id(), entry.withPlace(null, holders.complete(looks.get(i), entry.waitingOn())));
        }
        ThreadEntries.of(holders.endedOwners.stream()
                        .map(ThreadSurvey::recordOfEnded)
                        .toList())
                .forEach(ended -> entries.putIfAbsent(ended.id(), ended));
        PoolSurvey.addTo(entries, looks, code);
        FutureRunners.addTo(entries, looks, code);
        ForkJoinRunners.addTo(entries, looks);
        PinnedCarriers.addTo(entries, looks, code);
    }

    /** The threads, and then the pools whose workers all wait. */
    public Collection<CoroutineEntry> entries() {
        return entries.values();
    }

    /** What each waiting thread is parked on. */
    public Map<Long, Object> blockers() {
        Map<Long, Object> blockers = new HashMap<>();
        looks.stream()
                .filter(ThreadLook::waits)
                .forEach(look ->
                        Optional.ofNullable(look.blocker()).ifPresent(blocker -> blockers.put(look.id(), blocker)));
        return blockers;
    }

    private void look(List<Thread> threads) {
        List<Thread> platform =
                threads.stream().filter(thread -> !AllThreads.isVirtual(thread)).toList();
        ThreadInfo[] infos = platform.isEmpty()
                ? new ThreadInfo[0]
                : jvm.getThreadInfo(platform.stream().mapToLong(Thread::getId).toArray(), MAX_FRAMES);
        for (int i = 0; i < infos.length; i++) {
            if (infos[i] != null) {
                add(platform.get(i), infos[i].getStackTrace(), infos[i]);
            }
        }
        threads.stream().filter(AllThreads::isVirtual).forEach(thread -> add(thread, thread.getStackTrace(), null));
    }

    private void add(Thread thread, StackTraceElement[] stack, @Nullable ThreadInfo info) {
        Thread.State state = info == null ? thread.getState() : info.getThreadState();
        if (state == Thread.State.RUNNABLE && thread.getState() == Thread.State.BLOCKED) {
            // JDK 25 calls a thread runnable whose monitor is held by a virtual one with no carrier.
            state = Thread.State.BLOCKED;
        }
        Object blocker = LockSupport.getBlocker(thread);
        LockInfo lock = info == null ? null : info.getLockInfo();
        if (info != null && (lock == null || lock.getIdentityHashCode() != System.identityHashCode(blocker))) {
            // It has moved on since its stack was taken.
            blocker = null;
        }
        if (state != Thread.State.TERMINATED && state != Thread.State.NEW) {
            looks.add(new ThreadLook(
                    thread, state, blocker, frames.computeIfAbsent(List.of(stack), first -> stack), info));
        }
    }

    private List<String> stackOf(ThreadLook look) {
        return stacks.computeIfAbsent(look.frames(), raw -> Frames.format(realLines.apply(raw, look.thread())));
    }

    private ThreadRecord recordOf(ThreadLook look, @Nullable String awaitedClass) {
        Thread thread = look.thread();
        ThreadRecord.Wanted wanted = awaitedClass != null
                ? new ThreadRecord.Wanted(ThreadRecord.Way.CLASS_INITIALIZATION, awaitedClass, "", null)
                : holders.wantedBy(look);
        return new ThreadRecord(
                look.id(),
                null,
                thread.getName(),
                AllThreads.isVirtual(thread),
                look.state().name(),
                stackOf(look),
                wanted,
                List.of(),
                turnOf(thread, look.info(), jvm));
    }

    private static ThreadRecord recordOfEnded(Thread thread) {
        return new ThreadRecord(
                AllThreads.idOf(thread),
                null,
                thread.getName(),
                AllThreads.isVirtual(thread),
                Thread.State.TERMINATED.name(),
                List.of(),
                null,
                List.of(),
                null);
    }

    /** A thread that the JVM has blocked wakes now and then to look, so its processor time moves though it does not. */
    static @Nullable Long turnOf(Thread thread, @Nullable ThreadInfo info, ThreadMXBean jvm) {
        if (info == null) {
            return null;
        }
        long waits = info.getBlockedCount() + info.getWaitedCount();
        return thread.getState() == Thread.State.RUNNABLE && jvm.isThreadCpuTimeSupported()
                ? waits + Math.max(0, jvm.getThreadCpuTime(thread.getId()))
                : waits;
    }
}
