package dev.fermata.test.internal;

import static java.util.Objects.requireNonNull;

import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;

/** A {@link Clock} that reads a scheduler. */
final class VirtualClock extends Clock {
    private final VirtualScheduler scheduler;
    private final Instant start;
    private final ZoneId zone;

    VirtualClock(VirtualScheduler scheduler, Instant start, ZoneId zone) {
        this.scheduler = scheduler;
        this.start = start;
        this.zone = zone;
    }

    @Override
    public ZoneId getZone() {
        return zone;
    }

    @Override
    public Clock withZone(ZoneId other) {
        return new VirtualClock(scheduler, start, requireNonNull(other, "zone"));
    }

    @Override
    public Instant instant() {
        return start.plusNanos(scheduler.nowNanos());
    }

    @Override
    public String toString() {
        return "VirtualClock[" + instant() + "," + zone + "]";
    }
}
