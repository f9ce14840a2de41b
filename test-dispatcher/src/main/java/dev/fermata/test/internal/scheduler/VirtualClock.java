package dev.fermata.test.internal.scheduler;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.util.Durations;
import dev.fermata.test.internal.config.TestConfig;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A {@link Clock} that reads a scheduler. */
public final class VirtualClock extends Clock {
    private final VirtualScheduler scheduler;
    private final Supplier<TestConfig> config;

    /** Null for the test's own. */
    private final @Nullable ZoneId zone;

    public VirtualClock(VirtualScheduler scheduler, Supplier<TestConfig> config, @Nullable ZoneId zone) {
        this.scheduler = scheduler;
        this.config = config;
        this.zone = zone;
    }

    @Override
    public ZoneId getZone() {
        return zone != null ? zone : config.get().zone();
    }

    @Override
    public Clock withZone(ZoneId other) {
        return new VirtualClock(scheduler, config, requireNonNull(other, "zone"));
    }

    @Override
    public Instant instant() {
        return config.get().start().plus(Durations.toDuration(scheduler.nowNanos()));
    }

    @Override
    public String toString() {
        return "VirtualClock[" + instant() + "," + getZone() + "]";
    }
}
