package dev.fermata.agent.kotlin;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The Kotlin coroutines of the process, or of one test, behind the same methods as the debug port of Fermata's runtime.
 * A test's copy of the probes binds to them by name, so only JDK types pass. Add to it, but never rename or remove.
 */
public final class KotlinPort implements AutoCloseable {
    private final KotlinAdapter adapter;
    final Watch watch;

    KotlinPort(KotlinAdapter adapter, Watch watch) {
        this.adapter = adapter;
        this.watch = watch;
    }

    public void observe(BiConsumer<String, List<@Nullable Object>> listener) {
        watch.listener = listener;
    }

    public void recordLaunchSites() {
        adapter.listener.recordsLaunchSites = true;
    }

    /** Parents do not lead to all of their children here, so every job counts as a root. */
    public List<?> roots(boolean ofAllWatches) {
        if (ofAllWatches) {
            adapter.adoptOlderJobs();
        }
        List<Tracked> listed = adapter.jobs.listed();
        listed.removeIf(tracked -> adapter.hasFailed() || (!ofAllWatches && tracked.watch.inCharge() != watch));
        return listed;
    }

    public void walk(List<?> roots, boolean onlyRestless, Consumer<Map<String, Object>> sink) {
        adapter.facts.walk(
                roots.stream().map(Tracked.class::cast).collect(Collectors.toCollection(ArrayList::new)),
                onlyRestless,
                sink);
    }

    public Map<String, Object> describe(Object job) {
        return adapter.facts.withAncestors(job);
    }

    public List<String> callingStack() {
        return adapter.facts.callingStack();
    }

    /** Ends a test's watch. What is left of its coroutines falls to the process. */
    @Override
    public void close() {
        adapter.close(this);
    }
}
