package dev.fermata.probes.internal.timeline.recording;

import dev.fermata.probes.internal.model.Frames;
import java.lang.ref.Reference;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One event of an {@link EventSink}'s, or a finding, with when and where it came.
 *
 * @param idOffset what its runtime's ids are moved up by
 * @param thread tells the calling thread from the others, without keeping it
 * @param weight negative if it had none
 * @param payload the awaited actors, or a finding
 * @param site a {@link RecordedLine}, or a weak reference to a trace to make one from
 */
record RecordedEvent(
        long nanos,
        long idOffset,
        int thread,
        String threadName,
        String name,
        List<?> actor,
        @Nullable String text,
        @Nullable String detail,
        long weight,
        @Nullable Object payload,
        @Nullable Object site) {
    static final String FINDING = "finding";

    @Nullable
    RecordedLine line() {
        return site instanceof Reference<?> unread && unread.get() instanceof Throwable trace
                ? RecordedLine.of(Frames.format(trace.getStackTrace()), text)
                : site instanceof RecordedLine read ? read : null;
    }

    RecordedEvent moved(long newNanos, long newIdOffset) {
        return new RecordedEvent(
                newNanos, newIdOffset, thread, threadName, name, actor, text, detail, weight, payload, site);
    }
}
