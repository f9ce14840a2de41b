package dev.fermata.internal;

import dev.fermata.CoroutineName;
import dev.fermata.internal.blocking.BlockingCallTracker;
import dev.fermata.internal.events.EventSink;
import dev.fermata.internal.util.Unchecked;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The door through which probes and agents see the runtime. They may be of another version and in another class loader,
 * so they bind to these methods by name, and only JDK types pass. Add to it, but never rename or remove.
 */
public final class DebugPort {
    private static final Map<String, Object> NOTICE_BOARD = new ConcurrentHashMap<>();

    private DebugPort() {}

    /** Passes each event of the process's own coroutines to the listener, with a list of its job and its detail. */
    public static void observe(BiConsumer<String, List<@Nullable Object>> listener) {
        World.PROCESS.addObserver((event, job, detail) -> listener.accept(event, Arrays.asList(job, detail)));
    }

    /** What to call when a thread enters a call that blocks, with its sort, or with null if it does not block this time. */
    public static Consumer<@Nullable String> onBlockingBegan() {
        // A hook may fire under the lock of a jar, where loading a class could deadlock with a thread that loads the
        // same.
        for (Class<?> needed : List.of(
                DebugEvent.class,
                DebugListener.class,
                JobEvent.class,
                JobEventWriter.class,
                EventSink.class,
                JobFacts.class,
                BlockingCallTracker.class,
                CoroutineName.class,
                Suspension.class)) {
            Unchecked.call(() -> Class.forName(needed.getName(), true, needed.getClassLoader()));
        }
        return sort -> FiberBlockingPolicy.began(Fiber.current(), sort);
    }

    /** What to call when that call ends. */
    public static Runnable onBlockingEnded() {
        return () -> FiberBlockingPolicy.ended(Fiber.current());
    }

    public static void recordLaunchSites() {
        LaunchSites.recordAlways();
    }

    /** Sends the events of the process's own coroutines to the recorder, as {@link EventSink} makes them. Null ends that. */
    public static void record(@Nullable Consumer<@Nullable Object[]> recorder) {
        World.PROCESS.recordWith(recorder);
    }

    /** Where observers that cannot link against one another leave things for one another. */
    public static Map<String, Object> noticeBoard() {
        return NOTICE_BOARD;
    }

    /** The jobs that have no parent: all of them, or only those of the process's own world. */
    public static List<?> roots(boolean ofAllWorlds) {
        return RootJobs.snapshot().stream()
                .filter(job -> ofAllWorlds || job.world() == World.PROCESS)
                .toList();
    }

    /**
     * Gives the facts of each job at or under the roots, a parent before its children. It takes no lock for long and
     * runs nothing on a dispatcher, so it works when all of them are stuck.
     *
     * @param onlyRestless leave out the jobs that are suspended or queued, and not cancelled
     */
    public static void walk(List<?> roots, boolean onlyRestless, Consumer<Map<String, Object>> sink) {
        JobFacts.walk(roots, onlyRestless, sink);
    }

    /** The facts of one job, with its ancestors' labels. */
    public static Map<String, Object> describe(Object job) {
        return JobFacts.withAncestors((JobNode) job);
    }
}
