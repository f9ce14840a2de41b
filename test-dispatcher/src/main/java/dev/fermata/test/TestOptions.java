package dev.fermata.test;

import dev.fermata.test.internal.config.TestConfig;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.function.Consumer;

/** Immutable options for one {@code runTest} or {@link VirtualTime#run}. A value set here wins over the suite's system property. */
public final class TestOptions {
    private static final TestOptions DEFAULTS = new TestOptions(new TestConfig());

    private final TestConfig config;

    private TestOptions(TestConfig config) {
        this.config = config;
    }

    /** Options that set nothing, so that the suite's properties apply. */
    public static TestOptions defaults() {
        return DEFAULTS;
    }

    /** The real time that the test may take. The suite's is {@code fermata.timeout}, by default 60 seconds. */
    public TestOptions withTimeout(Duration limit) {
        return with(copy -> copy.setTimeout(limit));
    }

    /** The real time to wait when only another thread could help. The suite's is {@code fermata.idleLimit}, by default 3 seconds. */
    public TestOptions withIdleLimit(Duration limit) {
        return with(copy -> copy.setIdleLimit(limit));
    }

    /**
     * The real time that another thread gets to complete a callback or a future before a timeout around it fires. The
     * suite's is {@code fermata.grace}, by default 400 milliseconds.
     */
    public TestOptions withGrace(Duration grace) {
        return with(copy -> copy.setGrace(grace));
    }

    /** The clock moves only when the test advances it. Waiting for something not yet due throws {@link AssertionError}. */
    public TestOptions withManualClock() {
        return with(copy -> copy.setManualClock(true));
    }

    /** Where {@link TestScope#clock()} starts, and with threads the system's clock. */
    public TestOptions withClock(Instant start, ZoneId zone) {
        return with(copy -> copy.setClock(start, zone));
    }

    /** Puts the body on an unconfined dispatcher, so that its children start at once. */
    public TestOptions withUnconfinedDispatcher() {
        return with(copy -> copy.setUnconfined(true));
    }

    /**
     * Attaches the agent, so that blocking calls fail the test as they do under the JUnit extension. It needs {@code
     * fermata-junit} on the class path. The suite's property is {@code fermata.detectBlocking}.
     */
    public TestOptions detectingBlocking() {
        return with(TestConfig::detectBlocking);
    }

    /** No blocking call is a finding in this test. */
    public TestOptions allowingBlocking() {
        return with(TestConfig::allowAllBlocking);
    }

    /** Methods that may block, each as {@code shop.Cache#load}, {@code shop.Cache#new} or {@code shop.Cache#*}. */
    public TestOptions allowingBlockingIn(String... methods) {
        return with(copy -> copy.allowBlockingIn(List.of(methods)));
    }

    /**
     * Makes the test's threads, their sleeps and timed waits, and the system's clocks the test's too. One thread or coroutine runs at
     * a time. It needs {@code fermata-junit} on the class path. {@link VirtualTime#run} always does this.
     */
    public TestOptions includingThreads() {
        return with(TestConfig::includeThreads);
    }

    /**
     * With threads, fails the test on what otherwise only warns: a thread that is left behind, and in {@link VirtualTime#run} also a
     * thread that dies of any exception, and the findings that fail a coroutine test.
     */
    public TestOptions strict() {
        return with(TestConfig::makeStrict);
    }

    /** Fields whose data races are meant, each as {@code shop.Name#hash} or {@code shop.Name#*}. A method stands for the accesses in it. */
    public TestOptions allowingRaceOn(String... fields) {
        return with(copy -> copy.allowRaceOn(List.of(fields)));
    }

    /** Reports the data races inside these libraries too. Each is the beginning of its classes' names, such as {@code com.acme.}. */
    public TestOptions reportingRacesIn(String... packages) {
        return with(copy -> copy.reportRacesIn(List.of(packages)));
    }

    /**
     * Runs the test under this many orders of its coroutines, the default order among them. With threads, it may switch at each lock and
     * each access to shared memory, and a data race or a thread that dies fails it.
     */
    public TestOptions exploring(int schedules) {
        return with(copy -> copy.setSchedules(schedules));
    }

    /** The seed of the first schedule to explore. The others follow on. {@code fermata.seeds} replaces the whole range. */
    public TestOptions withFirstSeed(long seed) {
        return with(copy -> copy.setFirstSeed(seed));
    }

    /** How the orders of {@link #exploring} are drawn. */
    public TestOptions withStrategy(ExplorationStrategy strategy) {
        return with(copy -> copy.setStrategy(strategy));
    }

    /** Runs the one schedule that a failed exploration printed. */
    public TestOptions replaying(String schedule) {
        return with(copy -> copy.setReplay(schedule));
    }

    /** Writes the test's timeline beside its reports also if it passes. */
    public TestOptions writingTimeline() {
        return with(TestConfig::writeTimeline);
    }

    private TestOptions with(Consumer<TestConfig> change) {
        TestConfig copy = config.copy();
        change.accept(copy);
        return new TestOptions(copy);
    }

    TestConfig config() {
        return config;
    }
}
