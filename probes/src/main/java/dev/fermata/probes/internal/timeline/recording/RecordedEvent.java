package dev.fermata.probes.internal.timeline.recording;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.events.EventSink;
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
 * @param site a {@link RecordedLine}, or what to make one from: frames, or a weak reference to a trace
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

    static RecordedEvent of(@Nullable Object[] event, long nanos, long idOffset, int thread) {
        return new RecordedEvent(
                nanos,
                idOffset,
                thread,
                (String) requireNonNull(event[EventSink.THREAD_NAME]),
                (String) requireNonNull(event[EventSink.NAME]),
                (List<?>) requireNonNull(event[EventSink.ACTOR]),
                (String) event[EventSink.TEXT],
                (String) event[EventSink.DETAIL],
                event[EventSink.WEIGHT] instanceof Long weight ? weight : -1,
                event[EventSink.AWAITED],
                event[EventSink.STACK]);
    }

    @Nullable
    RecordedLine line() {
        if (site instanceof Reference<?> unread) {
            return unread.get() instanceof Throwable trace ? RecordedLine.ofFrames(trace.getStackTrace(), text) : null;
        }
        return site instanceof RecordedLine read ? read : site == null ? null : RecordedLine.ofFrames(site, text);
    }

    RecordedEvent moved(long newNanos, long newIdOffset) {
        return new RecordedEvent(
                newNanos, newIdOffset, thread, threadName, name, actor, text, detail, weight, payload, site);
    }
}
