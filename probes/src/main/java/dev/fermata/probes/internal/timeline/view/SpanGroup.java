package dev.fermata.probes.internal.timeline.view;

import static dev.fermata.probes.internal.model.TimeFormat.formatNanos;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.LaneIndex;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.MomentOrder;
import dev.fermata.probes.internal.timeline.Origin;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Span.Activity;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.view.FindingView;
import dev.fermata.probes.internal.view.PageTemplate;
import dev.fermata.probes.internal.view.TextOutput;
import dev.fermata.probes.internal.view.TextOutput.Style;
import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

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
        return new SpanGroup(longer.longest, longer.longestNanos, count + other.count, total < 0 ? Long.MAX_VALUE : total);
    }
}
