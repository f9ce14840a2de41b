package dev.fermata.probes.internal.timeline.view;

import dev.fermata.probes.internal.timeline.Span;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/** Spans that are alike, and the time that they have taken. */
record SpanGroup(Span longest, long longestNanos, int count, long totalNanos) {
    /** In the order of their first spans. */
    static List<SpanGroup> of(List<Span> spans, Function<Span, String> key, ToLongFunction<Span> length) {
        Map<String, SpanGroup> groups = new LinkedHashMap<>();
        for (Span span : spans) {
            long nanos = length.applyAsLong(span);
            groups.merge(key.apply(span), new SpanGroup(span, nanos, 1, nanos), SpanGroup::plus);
        }
        return new ArrayList<>(groups.values());
    }

    private SpanGroup plus(SpanGroup other) {
        SpanGroup longer = other.longestNanos > longestNanos ? other : this;
        long total = totalNanos + other.totalNanos;
        return new SpanGroup(
                longer.longest, longer.longestNanos, count + other.count, total < 0 ? Long.MAX_VALUE : total);
    }
}
