package dev.fermata.probes.internal.timeline.format;

import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.MomentOrder;
import dev.fermata.probes.internal.timeline.Timeline;

/**
 * The times that a trace viewer is given. It knows no steps, and would pile up all that happens in one instant. So the moments of
 * an instant are set a nanosecond apart.
 */
final class ViewerClock {
    private final MomentOrder order;
    private final long[] nanos;

    ViewerClock(Timeline timeline) {
        order = new MomentOrder(timeline);
        nanos = order.moments().stream().mapToLong(Moment::nanos).toArray();
        for (int i = 1; i < nanos.length; i++) {
            nanos[i] = Math.max(nanos[i], nanos[i - 1] + 1);
        }
    }

    long nanosOf(Moment moment) {
        return nanos[order.indexOf(moment)];
    }
}
