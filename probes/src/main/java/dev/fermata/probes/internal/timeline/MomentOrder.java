package dev.fermata.probes.internal.timeline;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/** The distinct moments of a timeline, numbered from the earliest. */
public final class MomentOrder {
    public static final Comparator<Moment> EARLIEST_FIRST =
            Comparator.comparingLong(Moment::nanos).thenComparingLong(Moment::step);

    private final List<Moment> moments;

    public MomentOrder(Timeline timeline) {
        List<Moment> all = new ArrayList<>();
        for (Span span : timeline.spans()) {
            all.add(span.start());
            all.add(span.end());
        }
        timeline.marks().forEach(mark -> all.add(mark.at()));
        all.add(timeline.header().end());
        all.sort(EARLIEST_FIRST);
        moments = all.stream().distinct().toList();
    }

    public static boolean isBefore(Moment first, Moment second) {
        return EARLIEST_FIRST.compare(first, second) < 0;
    }

    public static Moment earlier(Moment one, Moment other) {
        return isBefore(other, one) ? other : one;
    }

    public static Moment later(Moment one, Moment other) {
        return isBefore(one, other) ? other : one;
    }

    public List<Moment> moments() {
        return moments;
    }

    /** The moment must be one of the timeline's. */
    public int indexOf(Moment moment) {
        return Collections.binarySearch(moments, moment, EARLIEST_FIRST);
    }
}
