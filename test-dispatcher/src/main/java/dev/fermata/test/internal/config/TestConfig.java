package dev.fermata.test.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.findings.Allowance;
import dev.fermata.probes.internal.model.Times;
import dev.fermata.test.ExplorationStrategy;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The settings of one test, checked as they are set. It is not changed once a test has it. */
public final class TestConfig implements Cloneable {
    private @Nullable Duration timeout;
    private @Nullable Duration idleLimit;
    private @Nullable Duration grace;
    private @Nullable Replay replay;
    boolean manualClock;
    boolean unconfined;
    boolean allowsAllBlocking;
    private boolean detectsBlocking;
    List<Allowance> allowances = List.of();
    Instant start = Instant.EPOCH;
    ZoneId zone = ZoneOffset.UTC;
    int schedules;
    long firstSeed;
    ExplorationStrategy strategy = ExplorationStrategy.MIXED;

    public TestConfig copy() {
        try {
            return (TestConfig) clone();
        } catch (CloneNotSupportedException impossible) {
            throw new AssertionError(impossible);
        }
    }

    public void setTimeout(Duration limit) {
        timeout = positive("The timeout", limit);
    }

    public void setIdleLimit(Duration limit) {
        idleLimit = positive("The idle limit", limit);
    }

    public void setGrace(Duration time) {
        if (time.isNegative()) {
            throw new IllegalArgumentException("The grace must not be negative, but is " + time);
        }
        grace = time;
    }

    /** Sets the three times from text. An empty one stays as it is. */
    public void setTimes(String newTimeout, String newIdleLimit, String newGrace) {
        timeout = newTimeout.isEmpty() ? timeout : Times.parse("timeout", newTimeout);
        idleLimit = newIdleLimit.isEmpty() ? idleLimit : Times.parse("idleLimit", newIdleLimit);
        grace = newGrace.isEmpty() ? grace : Times.parse("grace", newGrace);
    }

    public void setManualClock(boolean manual) {
        manualClock = manual;
    }

    public void setUnconfined(boolean eager) {
        unconfined = eager;
    }

    public void setClock(Instant newStart, ZoneId newZone) {
        start = requireNonNull(newStart, "start");
        zone = requireNonNull(newZone, "zone");
    }

    public void allowAllBlocking() {
        allowsAllBlocking = true;
    }

    public void detectBlocking() {
        detectsBlocking = true;
    }

    /** Whether the test has the agent attached for itself. */
    boolean attachesAgent() {
        String suite = System.getProperty("fermata.detectBlocking", "").strip();
        if (!suite.isEmpty() && !suite.equalsIgnoreCase("true") && !suite.equalsIgnoreCase("false")) {
            throw new IllegalArgumentException(
                    "-Dfermata.detectBlocking must be true or false, but is \"" + suite + "\"");
        }
        return detectsBlocking || Boolean.parseBoolean(suite);
    }

    public void allowBlockingIn(List<String> methods) {
        allowances = Stream.concat(allowances.stream(), methods.stream().map(Allowance::parse))
                .toList();
    }

    public void setSchedules(int count) {
        if (count < 1) {
            throw new IllegalArgumentException("Explore at least 1 schedule, not " + count);
        }
        schedules = count;
    }

    public void setFirstSeed(long seed) {
        firstSeed = seed;
    }

    public void setStrategy(ExplorationStrategy newStrategy) {
        strategy = requireNonNull(newStrategy, "strategy");
    }

    public void setReplay(String schedule) {
        replay = Replay.parse(schedule);
    }

    boolean explores() {
        return schedules > 0 || replay != null;
    }

    public Duration timeout() {
        return orSuite(timeout, "fermata.timeout", 60_000);
    }

    Duration idleLimit() {
        return orSuite(idleLimit, "fermata.idleLimit", 3_000);
    }

    public Duration grace() {
        return orSuite(grace, "fermata.grace", 400);
    }

    @Nullable
    Replay replay() {
        String property = System.getProperty("fermata.replay", "");
        return replay != null || property.isBlank() ? replay : Replay.parse(property);
    }

    private static Duration orSuite(@Nullable Duration own, String property, long defaultMillis) {
        if (own != null) {
            return own;
        }
        String text = System.getProperty(property, "");
        return text.isBlank() ? Duration.ofMillis(defaultMillis) : Times.parse("-D" + property, text);
    }

    private static Duration positive(String name, Duration time) {
        if (time.isNegative() || time.isZero()) {
            throw new IllegalArgumentException(name + " must be positive, but is " + time);
        }
        return time;
    }
}
