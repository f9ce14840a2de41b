package dev.fermata.probes.internal.jvm;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.diagnosis.Stall;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.WaitEntry;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import org.jspecify.annotations.Nullable;

/** Lists the JDK's scheduler of virtual threads as a pool, if each of its carriers is kept by a thread that waits. */
final class PinnedCarriers {
    private PinnedCarriers() {}

    static void addTo(Map<Long, CoroutineEntry> entries, List<ThreadLook> looks, CodeFacts code) {
        List<ThreadLook> pinned = new ArrayList<>();
        ForkJoinPool scheduler = null;
        for (ThreadLook look : looks) {
            WaitEntry wait = requireNonNull(entries.get(look.id())).waitingOn();
            // For Object.wait the JDK adds a carrier.
            if (AllThreads.carrierOf(look.thread()) instanceof ForkJoinWorkerThread carrier
                    && wait != null
                    && (look.waits() || wait.kind().equals("CLASS_INIT"))
                    && !look.isIn("java.lang.Object", "wait")) {
                pinned.add(look);
                scheduler = carrier.getPool();
            }
        }
        if (scheduler == null || pinned.size() < scheduler.getParallelism()) {
            return;
        }
        // One that is only kept out of a monitor waits behind the one that is inside.
        pinned.sort(Comparator.comparing(look -> look.state() == Thread.State.BLOCKED));
        List<String> monitors = pinned.stream()
                .map(look -> monitorFrameIn(look.frames(), look.state() == Thread.State.BLOCKED, code))
                .filter(frame -> frame != null && Runtime.version().feature() < 24)
                .map(Frames::format)
                .distinct()
                .toList();
        WaitEntry wait = new WaitEntry(
                Stall.PINNED,
                "its " + pinned.size() + " pinned carriers",
                pinned.stream().map(ThreadLook::id).toList(),
                null,
                false);
        CoroutineEntry pool = PoolSurvey.entryOf(
                System.identityHashCode(scheduler), "the scheduler of virtual threads", wait, monitors);
        entries.put(pool.id(), pool);
        boolean anyQueued = false;
        for (ThreadLook look : looks) {
            if (AllThreads.isVirtual(look.thread()) && !look.waits() && AllThreads.carrierOf(look.thread()) == null) {
                anyQueued = true;
                entries.computeIfPresent(
                        look.id(),
                        (id, entry) -> entry.withPlace(
                                null,
                                new WaitEntry(WaitEntry.DISPATCHER, "a carrier", List.of(pool.id()), null, false)));
            }
        }
        // Brief sleeps that keep nobody waiting do no harm. A virtual thread has no count of its waits, but its
        // carrier's time tells.
        for (ThreadLook look : anyQueued ? List.<ThreadLook>of() : pinned) {
            Thread carrier = AllThreads.carrierOf(look.thread());
            if (carrier != null && look.state() != Thread.State.BLOCKED) {
                entries.computeIfPresent(
                        look.id(),
                        (id, entry) -> entry.withTurn(Math.max(
                                0, ManagementFactory.getThreadMXBean().getThreadCpuTime(-AllThreads.idOf(carrier)))));
            }
        }
    }

    /** The innermost frame that holds a monitor, with the line at which it was entered. */
    static @Nullable StackTraceElement monitorFrameIn(StackTraceElement[] stack, boolean blocked, CodeFacts code) {
        for (int i = 0; i < stack.length; i++) {
            StackTraceElement frame = stack[i];
            int line = code.monitorLineOf(frame, blocked && i == 0);
            if (line >= 0) {
                return new StackTraceElement(frame.getClassName(), frame.getMethodName(), frame.getFileName(), line);
            }
        }
        return null;
    }
}
