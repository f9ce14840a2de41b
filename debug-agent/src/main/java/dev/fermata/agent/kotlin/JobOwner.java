package dev.fermata.agent.kotlin;

import dev.fermata.internal.events.EventSink;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Whoever answers for some coroutines: the process, or one test until it ends. */
final class JobOwner {
    private final @Nullable JobOwner afterwards;

    volatile @Nullable BiConsumer<String, List<@Nullable Object>> listener;
    /** Null while nobody records its coroutines. */
    volatile @Nullable EventSink events;

    volatile boolean closed;

    /** Null unless the test has its dispatchers captured. It stays when the test has ended, since Main has nowhere else to go. */
    volatile @Nullable TestCapture captured;

    /** @param afterwards who takes over when it is closed; null for the process */
    JobOwner(@Nullable JobOwner afterwards) {
        this.afterwards = afterwards;
    }

    JobOwner inCharge() {
        return closed && afterwards != null ? afterwards.inCharge() : this;
    }

    /** Whether its coroutines are on a test's clock now. */
    boolean isCapturing() {
        return !closed && captured != null;
    }

    /** The events and their details are those of Fermata's runtime. */
    void report(String event, Object job, @Nullable Object detail) {
        BiConsumer<String, List<@Nullable Object>> hearer = inCharge().listener;
        if (hearer != null) {
            hearer.accept(event, Arrays.asList(job, detail));
        }
    }

    boolean isProcess() {
        return afterwards == null;
    }
}
