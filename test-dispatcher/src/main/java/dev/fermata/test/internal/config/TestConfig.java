package dev.fermata.test.internal.config;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.findings.settings.Allowance;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.test.ExplorationStrategy;
import dev.fermata.test.internal.explore.StoredSchedule;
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
    private @Nullable StoredSchedule replay;
    private boolean manualClock;
    private boolean unconfined;
    private boolean allowsAllBlocking;
    private boolean detectsBlocking;
    private List<Allowance> allowances = List.of();
    private Instant start = Instant.EPOCH;
    private ZoneId zone = ZoneOffset.UTC;
    private int schedules;
    private long firstSeed;
    private ExplorationStrategy strategy = ExplorationStrategy.MIXED;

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
        timeout = newTimeout.isEmpty() ? timeout : TimeFormat.parse("timeout", newTimeout);
        idleLimit = newIdleLimit.isEmpty() ? idleLimit : TimeFormat.parse("idleLimit", newIdleLimit);
        grace = newGrace.isEmpty() ? grace : TimeFormat.parse("grace", newGrace);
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
    public boolean attachesAgent() {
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
        replay = StoredSchedule.parse(schedule);
    }

    public boolean manualClock() {
        return manualClock;
    }

    public boolean unconfined() {
        return unconfined;
    }

    public boolean allowsAllBlocking() {
        return allowsAllBlocking;
    }

    public List<Allowance> allowances() {
        return allowances;
    }

    public Instant start() {
        return start;
    }

    public ZoneId zone() {
        return zone;
    }

    public int schedules() {
        return schedules;
    }

    public long firstSeed() {
        return firstSeed;
    }

    public ExplorationStrategy strategy() {
        return strategy;
    }

    public boolean explores() {
        return schedules > 0 || replay != null;
    }

    public Duration timeout() {
        return orSuite(timeout, "fermata.timeout", 60_000);
    }

    public Duration idleLimit() {
        return orSuite(idleLimit, "fermata.idleLimit", 3_000);
    }

    public Duration grace() {
        return orSuite(grace, "fermata.grace", 400);
    }

    public @Nullable StoredSchedule replay() {
        String property = System.getProperty("fermata.replay", "");
        return replay != null || property.isBlank() ? replay : StoredSchedule.parse(property);
    }

    private static Duration orSuite(@Nullable Duration own, String property, long defaultMillis) {
        if (own != null) {
            return own;
        }
        String text = System.getProperty(property, "");
        return text.isBlank() ? Duration.ofMillis(defaultMillis) : TimeFormat.parse("-D" + property, text);
    }

    private static Duration positive(String name, Duration time) {
        if (time.isNegative() || time.isZero()) {
            throw new IllegalArgumentException(name + " must be positive, but is " + time);
        }
        return time;
    }
}
