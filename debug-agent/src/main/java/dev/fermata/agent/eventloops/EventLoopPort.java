package dev.fermata.agent.eventloops;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.jvm.AllThreads;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Frames;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The threads that must not block, behind the same methods as the debug port of Fermata's runtime. A test's copy of the probes binds to
 * them by name, so only JDK types pass. Add to it, but never rename or remove.
 */
public final class EventLoopPort implements AutoCloseable {
    /** An idle loop's stack is taken once for each wait that lasts so long. */
    private static final long WORTH_A_LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

    private final EventLoopWatch loops;
    private volatile @Nullable BiConsumer<String, List<Object>> listener;

    EventLoopPort(EventLoopWatch loops) {
        this.loops = loops;
    }

    public void observe(BiConsumer<String, List<Object>> newListener) {
        listener = newListener;
    }

    void report(LoopThread note, List<Object> call) {
        BiConsumer<String, List<Object>> now = listener;
        if (now != null) {
            now.accept("BLOCKED", List.of(note, call));
        }
    }

    public List<?> roots(boolean ofAllOwners) {
        return ofAllOwners || loops.isInCharge(this) ? loops.loops() : List.of();
    }

    /** Only those that are in a call, or kept out of a monitor, are restless. */
    public void walk(List<?> roots, boolean onlyRestless, Consumer<Map<String, Object>> sink) {
        for (Object root : roots) {
            LoopThread note = (LoopThread) root;
            Thread thread = note.thread();
            if (thread != null
                    && (!onlyRestless || thread.getState() == Thread.State.BLOCKED || isInLongCall(note, thread))) {
                sink.accept(describe(note));
            }
        }
    }

    private static boolean isInLongCall(LoopThread note, Thread thread) {
        LoopThread.OlderCall older = note.olderCall;
        if (older != null && (note.calls > 0 || !older.stack().equals(Frames.format(thread.getStackTrace())))) {
            note.olderCall = null;
        }
        long number = note.calls;
        List<Object> call = callOf(note);
        if (call == null || (Long) call.get(1) < WORTH_A_LOOK_NANOS || note.idleCall == number) {
            return false;
        }
        if (EventLoopWatch.waitsForWork(thread.getStackTrace())) {
            note.idleCall = number;
        }
        return note.idleCall != number;
    }

    private static @Nullable List<Object> callOf(LoopThread note) {
        LoopThread.OlderCall older = note.olderCall;
        return older != null ? List.of(older.sort(), System.nanoTime() - older.seenNanos()) : note.call.underWay();
    }

    public Map<String, Object> describe(Object handle) {
        LoopThread note = (LoopThread) handle;
        Map<String, Object> facts = new HashMap<>();
        facts.put("handle", note);
        facts.put("id", 0L);
        facts.put("framework", requireNonNull(note.loop).name());
        Thread thread = note.thread();
        if (thread != null) {
            facts.put("id", AllThreads.idOf(thread));
            facts.put("kind", CoroutineEntry.THREAD_KIND);
            facts.put("name", thread.getName());
            facts.put("dispatcher", thread.getName());
            facts.put("path", List.of(thread.getName().concat("#").concat(Long.toString(-AllThreads.idOf(thread)))));
            facts.put("turn", note.calls);
            facts.put("thread", thread);
            facts.put("executing", true);
            facts.put("mustNotBlock", true);
            List<Object> call = callOf(note);
            if (call != null) {
                facts.put("blockingCall", call);
            }
        }
        return facts;
    }

    @Override
    public void close() {
        loops.close(this);
    }
}
