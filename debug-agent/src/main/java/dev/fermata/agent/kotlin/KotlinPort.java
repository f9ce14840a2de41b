package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The Kotlin coroutines of the process, or of one test, behind the same methods as the debug port of Fermata's runtime.
 * A test's copy of the probes binds to them by name, so only JDK types pass. Add to it, but never rename or remove.
 */
public final class KotlinPort implements AutoCloseable {
    private final KotlinAdapter adapter;
    final JobOwner jobOwner;

    KotlinPort(KotlinAdapter adapter, JobOwner jobOwner) {
        this.adapter = adapter;
        this.jobOwner = jobOwner;
    }

    public void observe(BiConsumer<String, List<@Nullable Object>> listener) {
        jobOwner.listener = listener;
    }

    public void record(@Nullable Consumer<@Nullable Object[]> recorder) {
        adapter.events.record(jobOwner, recorder);
    }

    public void recordLaunchSites() {
        adapter.listener.recordsLaunchSites = true;
    }

    /** Parents do not lead to all of their children here, so every job counts as a root. */
    public List<?> roots(boolean ofAllOwners) {
        if (ofAllOwners) {
            adapter.adoptOlderJobs();
        }
        List<KotlinJobNote> listed = adapter.jobs.listed();
        listed.removeIf(note -> adapter.hasFailed() || (!ofAllOwners && note.jobOwner.inCharge() != jobOwner));
        return listed;
    }

    public void walk(List<?> roots, boolean onlyRestless, Consumer<Map<String, Object>> sink) {
        adapter.facts.walk(
                roots.stream().map(KotlinJobNote.class::cast).collect(Collectors.toCollection(ArrayList::new)),
                onlyRestless,
                sink);
    }

    public Map<String, Object> describe(Object job) {
        return adapter.facts.withAncestors(job);
    }

    public List<String> callingStack() {
        return adapter.stacks.ofCaller();
    }

    public StackTraceElement[] withRealLines(StackTraceElement[] frames, @Nullable ClassLoader loader) {
        return adapter.stacks.withRealLines(frames, loader);
    }

    /**
     * From now on the test's coroutines run on its scheduler, whose requests {@code CapturedScheduler} lists. Throws if they cannot.
     */
    public void capture(Class<?> testClass, BiFunction<String, @Nullable Object[], @Nullable Object> scheduler) {
        if (adapter.hasFailed()) {
            throw new IllegalStateException(
                    "@CaptureDispatchers cannot work, since the agent has stopped following Kotlin's coroutines.");
        }
        adapter.capturing.begin(jobOwner, testClass, scheduler);
    }

    /** Makes what the calling thread starts the test's, since a runner may give each of a test's methods another thread. */
    public void enter() {
        ThreadTurns.current().jobOwner = jobOwner;
    }

    /** Only for a test that is captured. */
    public void cancel(Object job) {
        requireNonNull(adapter.jobs.copyOf(job).controls).cancel(job);
    }

    /** Ends a test's owner. What is left of its coroutines falls to the process. */
    @Override
    public void close() {
        adapter.close(this);
    }
}
