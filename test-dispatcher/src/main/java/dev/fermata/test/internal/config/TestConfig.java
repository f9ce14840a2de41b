package dev.fermata.test.internal.config;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.findings.settings.Allowance;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.test.ExplorationStrategy;
import dev.fermata.test.internal.explore.StoredSchedule;
import dev.fermata.test.internal.races.RaceFilter;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The settings of one test, checked as they are set. It is not changed once a test has it. */
public final class TestConfig implements Cloneable {
    /** Not the epoch, which plain code often takes for "never set". */
    private static final Instant START_OF_THREAD_RUNS =
            LocalDate.of(2000, 1, 1).atStartOfDay().toInstant(ZoneOffset.UTC);

    private static final Duration IMPATIENT_WAIT = Duration.ofMillis(20);

    private @Nullable Duration timeout;
    private @Nullable Duration idleLimit;
    private @Nullable Duration grace;
    private @Nullable StoredSchedule replay;
    private boolean manualClock;
    private boolean unconfined;
    private boolean allowsAllBlocking;
    private boolean detectsBlocking;
    private boolean includesThreads;
    private boolean bodyIsThread;
    private boolean strict;
    private boolean writesTimeline;
    private boolean capturesDispatchers;
    private List<Allowance> allowances = List.of();
    private List<Allowance> allowedRaces = List.of();
    private List<String> racesReportedIn = List.of();
    private @Nullable Instant start;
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

    public void includeThreads() {
        includesThreads = true;
    }

    /** Makes the test's methods plain code on their thread, where they are otherwise coroutines. */
    public void runBodyAsThread() {
        includesThreads = true;
        bodyIsThread = true;
    }

    /** Puts the dispatchers of kotlinx.coroutines on the test's scheduler. */
    public void captureDispatchers() {
        capturesDispatchers = true;
    }

    public boolean capturesDispatchers() {
        return capturesDispatchers;
    }

    public void makeStrict() {
        strict = true;
    }

    public void writeTimeline() {
        writesTimeline = true;
    }

    public TimelineMode timelineMode() {
        return writesTimeline ? TimelineMode.ALL : TimelineMode.ofSuite();
    }

    public boolean includesThreads() {
        return includesThreads;
    }

    public boolean bodyIsThread() {
        return bodyIsThread;
    }

    public boolean isStrict() {
        return strict;
    }

    /** Whether only a hang, a deadlock or a thread's failed assertion fails the test, and other findings warn. */
    public boolean isLenient() {
        return bodyIsThread && !strict;
    }

    /** Whether the test has the agent attached for itself. */
    public boolean attachesAgent() {
        return isSetForSuite("fermata.detectBlocking") || detectsBlocking || includesThreads;
    }

    public static boolean isSetForSuite(String property) {
        String text = System.getProperty(property, "").strip();
        if (!text.isEmpty() && !text.equalsIgnoreCase("true") && !text.equalsIgnoreCase("false")) {
            throw new IllegalArgumentException("-D" + property + " must be true or false, but is \"" + text + "\"");
        }
        return Boolean.parseBoolean(text);
    }

    public void allowBlockingIn(List<String> methods) {
        allowances = Stream.concat(allowances.stream(), methods.stream().map(Allowance::parse))
                .toList();
    }

    public void allowRaceOn(List<String> fields) {
        allowedRaces = Stream.concat(allowedRaces.stream(), fields.stream().map(Allowance::parse))
                .toList();
    }

    public void reportRacesIn(List<String> packages) {
        racesReportedIn =
                Stream.concat(racesReportedIn.stream(), packages.stream()).toList();
    }

    public RaceFilter raceFilter(Class<?> testClass) {
        return new RaceFilter(
                testClass,
                Stream.concat(
                                allowedRaces.stream(),
                                listed("fermata.allowRaceOn").map(Allowance::parse))
                        .toList(),
                Stream.concat(racesReportedIn.stream(), listed("fermata.reportRacesIn"))
                        .toList());
    }

    private static Stream<String> listed(String property) {
        return Stream.of(System.getProperty(property, "").split(",", -1))
                .map(String::strip)
                .filter(item -> !item.isEmpty());
    }

    /** A copy for a run that is expected to hang, and whose verdict a later run checks. */
    public TestConfig impatient() {
        TestConfig copy = copy();
        copy.grace = Collections.min(List.of(grace(), IMPATIENT_WAIT));
        copy.idleLimit = Collections.min(List.of(idleLimit(), IMPATIENT_WAIT));
        return copy;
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
        return requireNonNullElse(start, bodyIsThread ? START_OF_THREAD_RUNS : Instant.EPOCH);
    }

    /** A copy whose clock starts where the suite says, unless the test itself has said. The present is fixed by this call. */
    public TestConfig withSuitesClock() {
        String text = System.getProperty("fermata.clockStart", "").strip();
        if (start != null || text.isEmpty()) {
            return this;
        }
        TestConfig copy = copy();
        copy.setClock("-Dfermata.clockStart", text);
        return copy;
    }

    /** Takes a time with a zone, or {@code now}. */
    public void setClock(String option, String text) {
        try {
            ZonedDateTime parsed = text.equals("now")
                    ? ZonedDateTime.now(ZoneOffset.UTC).truncatedTo(ChronoUnit.MILLIS)
                    : ZonedDateTime.parse(text);
            setClock(parsed.toInstant(), parsed.getZone());
        } catch (DateTimeParseException e) {
            throw new IllegalArgumentException(
                    option + " must be a time with a zone, such as 2030-01-01T09:00:00Z, but is \"" + text + "\"", e);
        }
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
