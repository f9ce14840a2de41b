package dev.fermata.test.internal.run;

import static java.util.Objects.requireNonNull;

import dev.fermata.Action;
import dev.fermata.CompletableJob;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.Coroutines;
import dev.fermata.DisposableHandle;
import dev.fermata.Job;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.LaunchContext;
import dev.fermata.internal.jobs.CompletableJobImpl;
import dev.fermata.internal.jobs.ContextScope;
import dev.fermata.internal.runblocking.RunBlockingCoroutine;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.probes.internal.InProcess;
import dev.fermata.probes.internal.findings.FindingDetector;
import dev.fermata.probes.internal.findings.Sampler;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.probes.internal.subjects.SubjectSource;
import dev.fermata.test.TestBody;
import dev.fermata.test.TestScope;
import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.coroutines.LeakCheck;
import dev.fermata.test.internal.coroutines.TestBlockingPolicy;
import dev.fermata.test.internal.coroutines.TestWorld;
import dev.fermata.test.internal.coroutines.VirtualDispatcher;
import dev.fermata.test.internal.explore.Schedule;
import dev.fermata.test.internal.report.FailureNote;
import dev.fermata.test.internal.report.Hang;
import dev.fermata.test.internal.report.TestReport;
import dev.fermata.test.internal.scheduler.BackgroundMarker;
import dev.fermata.test.internal.scheduler.VirtualClock;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import dev.fermata.test.internal.threads.AccessExploration;
import dev.fermata.test.internal.threads.RunThreads;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One run of one test, in phases: any set-up, the body, any tear-down, and {@link #finish}. Each phase runs on
 * the thread that calls it, as a coroutine or as plain code, and one ends before the next begins. Between phases the clock stands still.
 */
public final class TestRun {
    final VirtualScheduler scheduler;
    final TestWorld world;
    final FindingDetector detector;
    final TestReport report;
    final Watchdog watchdog;
    final RunRecording recording;
    final RealWaitNotes realWaits;
    final Class<?> testClass;
    final RunKotlin kotlin = new RunKotlin(this);

    private final LeakCheck leakCheck;
    private final TestScopeImpl scope;

    // Set by configure.
    private volatile TestConfig config;
    private volatile AbstractDispatcher bodyDispatcher;

    private volatile boolean hangReported;

    /** Null if only coroutines are among the actors. */
    private volatile @Nullable RunThreads threads;

    /** What {@code test.launch} makes children of: the body, or after it the running phase. Null before the body. */
    private volatile @Nullable AbstractCoroutine parent;

    // Guarded by this, and made when first asked for.
    private @Nullable CompletableJob setUpJob;
    private @Nullable CoroutineScope background;

    public TestRun(
            TestConfig config, Class<?> testClass, Supplier<String> name, Exploration.@Nullable Attempt attempt) {
        this.config = config.withSuitesClock();
        this.testClass = testClass;
        TestBlockingPolicy policy = new TestBlockingPolicy();
        boolean attachesAgent = config.attachesAgent();
        if (attachesAgent) {
            policy.heedHooks();
        }
        watchdog = new Watchdog(this);
        scheduler = new VirtualScheduler(watchdog);
        realWaits = new RealWaitNotes(scheduler);
        world = new TestWorld(scheduler, policy, attachesAgent, watchdog::onInterrupt);
        leakCheck = new LeakCheck(world, scheduler);
        detector = FindingDetector.forTest(
                new SubjectSource(InProcess.PORT, world::entries), settings(), policy::excuses, FindingLog.forTest());
        world.addObserver(detector::onEvent);
        detector.afterEachSample(watchdog::afterSample);
        recording = new RunRecording(this, name);
        report = new TestReport(name, detector.log(), recording::write);
        scope = new TestScopeImpl(this, new VirtualClock(scheduler, () -> this.config, null));
        bodyDispatcher = world.dispatcher();
        apply(attempt);
    }

    /** For a runner that makes a test's instance before it says which test that is for. Call it before the first phase. */
    public void reconfigure(TestConfig actual, Exploration.@Nullable Attempt attempt) {
        config = actual.withSuitesClock();
        detectors().forEach(each -> each.changeSettings(settings()));
        apply(attempt);
        kotlin.followConfig();
    }

    private void apply(Exploration.@Nullable Attempt attempt) {
        Schedule schedule = attempt == null ? null : attempt.schedule();
        if (schedule != null && schedule.switchesAtAccesses() && schedule.purpose() == Schedule.Purpose.SHRINK) {
            config = config.impatient();
        }
        watchdog.setLimits(config);
        scheduler.follow(schedule);
        recording.configure(config.timelineMode(), schedule);

        report.setReports(schedule == null || schedule.isReported());
        if (schedule != null) {
            report.allowNotesOnFailures();
        }
        if (config.allowsAllBlocking()) {
            world.blockingPolicy().allowAll();
        }
        if (config.unconfined()) {
            bodyDispatcher = VirtualDispatcher.unconfined(scheduler, "Test");
        }
        report.setFailing(
                config.isLenient()
                        ? finding -> ThreadFindings.failsLenientRun(finding, schedule != null)
                        : TestReport.FAILS_BY_KIND);
        world.failOnUncaught(!config.isLenient());
        if (config.includesThreads() && threads == null) {
            world.blockingPolicy().letBodyWait();
            AccessExploration accesses = attempt != null && attempt.schedule().switchesAtAccesses()
                    ? new AccessExploration(attempt.schedule(), attempt.sites(), config.raceFilter(testClass))
                    : null;
            threads = RunThreads.open(scheduler, world, () -> config, testClass, accesses, watchdog::onDriverFailure);
        }
    }

    @Nullable
    RunThreads threads() {
        return threads;
    }

    TestConfig config() {
        return config;
    }

    private Settings settings() {
        return Settings.fromProperties().allowing(config.allowances());
    }

    /** Makes the Kotlin coroutines that the calling thread starts from now on this test's too, if the class can have any. */
    public void watchKotlin() {
        kotlin.watch(settings());
    }

    /** The coroutines and threads of a test that has hung. */
    List<CoroutineEntry> tree() {
        return kotlin.treeBeside(new WaitGraph(this, true).entries());
    }

    /** What happens from now on is the teardown's doing. */
    void closeFindings(List<CoroutineEntry> alive) {
        RunThreads included = threads;
        if (included != null) {
            ThreadFindings.addDeaths(included, detector.log());
            ThreadFindings.addRaces(included, detector.log());
            report.setNotes(included.clash(), included.notes.caveats());
        } else if (!hasHung()) {
            report.setNotes(null, realWaits.onFailure());
        }
        report.ignoreLaterFindings();
        recording.stop(alive);
    }

    public TestScope scope() {
        return scope;
    }

    /** Whether a phase has had to be stopped, which {@link #finish} will report. */
    public boolean hasHung() {
        return watchdog.hang() != null;
    }

    /** Reports a hang now, which {@link #finish} then does not again. */
    public @Nullable AssertionError reportHang() {
        Hang hang = requireNonNull(watchdog.hang());
        hangReported = true;
        return report.reach(hang, hang.tree(), false);
    }

    /** Makes what the calling thread creates, outside any phase, this test's. */
    public DisposableHandle enter() {
        return world.enter();
    }

    synchronized CoroutineContext scopeContext() {
        AbstractCoroutine current = parent;
        if (current != null) {
            return current.context();
        }
        if (setUpJob == null) {
            setUpJob = CompletableJobImpl.create(world, "set-up", CoroutineContext.EMPTY, false);
        }
        return bodyDispatcher.plus(setUpJob);
    }

    synchronized CoroutineScope backgroundScope() {
        if (background == null) {
            background = new ContextScope(
                    world,
                    bodyDispatcher
                            .plus(BackgroundMarker.MARK)
                            .plus(CompletableJobImpl.create(world, "scope", CoroutineName.of("background"), true)));
        }
        return background;
    }

    /** Runs plain code on the calling thread: with threads as a phase, and else only so that what it makes is the test's. */
    public void runPlain(Action<?> code) {
        if (threads != null && !hasHung()) {
            runPhase(null, config.manualClock(), code);
            return;
        }
        // After a hang, tear-down methods must still get to release what they hold.
        DisposableHandle inside = threads == null ? enter() : () -> {};
        try {
            Unchecked.call(Unchecked.computation(code));
        } finally {
            inside.dispose();
        }
    }

    /** Runs a set-up or tear-down method, which may block as it likes. */
    public void runFixture(Action<?> method) {
        RunBlockingCoroutine root = newPhase("fixture");
        if (parent != null) {
            parent = root;
        }
        runPhase(root, config.manualClock(), () -> Coroutines.allowBlocking(method));
    }

    /** Runs the body and its children, and then stops the background work. A hang is left for {@link #finish} to report. */
    public void runBody(TestBody<?> body) {
        RunBlockingCoroutine root = newPhase("test");
        world.blockingPolicy().bodyIs(root);
        try {
            runPhase(root, config.manualClock(), () -> {
                parent = root;
                body.run(scope);
                CompletableJob launchedInSetUp = setUpJob();
                if (launchedInSetUp != null) {
                    launchedInSetUp.complete();
                    launchedInSetUp.join();
                }
            });
        } finally {
            stopBackground();
        }
    }

    private synchronized @Nullable CompletableJob setUpJob() {
        return setUpJob;
    }

    private void stopBackground() {
        CoroutineScope made;
        synchronized (this) {
            made = background;
        }
        if (made != null && watchdog.hang() == null) {
            runOwnPhase(() -> made.job().cancelAndJoin());
        }
    }

    /**
     * Looks for leaks, ends whatever is left, and returns the failure that the test's findings make, if any.
     *
     * @param failure what a phase has thrown. It is told where the timeline is, unless the result says that.
     */
    public @Nullable AssertionError finish(@Nullable Throwable failure) {
        boolean aborted = failure != null && RunFailures.isAbort(failure);
        recording.noteFailure(aborted ? null : failure);
        try {
            AssertionError findings = end(failure != null);
            if (findings == null && !aborted) {
                tellOfRealWaits(failure);
                recording.writeWithoutReport();
            }
            return findings;
        } finally {
            recording.release();
        }
    }

    private void tellOfRealWaits(@Nullable Throwable failure) {
        String warning = realWaits.warning();
        if (failure != null && threads == null && !scheduler.explores()) {
            realWaits.onFailure().forEach(note -> report.annotate(failure, note));
        } else if (warning != null && report.isReported()) {
            report.warn(PlainText.of(warning));
        }
    }

    /** Says that what this run throws goes to a test runner, and so may carry notes. */
    public void allowNotesOnFailures() {
        report.allowNotesOnFailures();
    }

    /** Ends the run of a test that will not be carried out. */
    public void discard() {
        recording.release();
        end(true);
    }

    /** @param failedAlready whether a phase has thrown, which makes leaks and unmet expectations mere consequences */
    private @Nullable AssertionError end(boolean failedAlready) {
        RunThreads included = threads;
        try {
            List<CoroutineEntry> alive = List.of();
            if (included != null) {
                included.settle();
                watchdog.lookForCyclesAtTheEnd();
            }
            kotlin.reportCyclesLeft();
            List<Object> pollers = kotlin.findPollers();
            if (!failedAlready && !pollers.isEmpty()) {
                kotlin.reportAsLeaks(pollers);
                alive = tree();
            }
            if (!failedAlready && watchdog.hang() == null && !leakCheck.list().isEmpty()) {
                runOwnPhase(leakCheck::letEndingWorkEnd);
                alive = watchdog.hang() == null ? leakCheck.reportAsLeaks(detector) : List.of();
            }
            if (!failedAlready && watchdog.hang() == null) {
                for (FindingDetector each : detectors()) {
                    each.review(true);
                }
                if (included != null) {
                    ThreadFindings.addLeftovers(included, detector.log(), config.isStrict(), report.isReported());
                }
            }
            Hang earlier = watchdog.hang();
            closeFindings(earlier != null ? earlier.tree() : failedAlready && recording.isOn() ? tree() : alive);
            unwindLeftovers();
            kotlin.unwind(pollers);
            Hang hang = watchdog.hang();
            return hangReported ? null : report.reach(hang, hang == null ? alive : hang.tree(), !failedAlready);
        } finally {
            if (included != null) {
                included.close();
            }
            release();
        }
    }

    /** Ends the run with no check. What is left of its coroutines goes on in real time. */
    public void release() {
        world.close();
        kotlin.close();
    }

    private List<FindingDetector> detectors() {
        FindingDetector kotlins = kotlin.detector();
        return kotlins == null ? List.of(detector) : List.of(detector, kotlins);
    }

    private void unwindLeftovers() {
        List<AbstractCoroutine> left = leakCheck.list();
        if (!left.isEmpty()) {
            runOwnPhase(() -> Coroutines.nonCancellable(() -> {
                watchdog.unwindLeftovers();
                left.forEach(Job::join);
            }));
        }
    }

    /** For the work that follows a test, whose clock moves by itself whatever the test has asked for. */
    void runOwnPhase(Action<?> work) {
        runPhase(newPhase("test"), false, work);
    }

    /** With threads the scheduler has a driver of its own, so the phase has no loop to drive. */
    private RunBlockingCoroutine newPhase(String kind) {
        return new RunBlockingCoroutine(
                kind, LaunchContext.of(world, bodyDispatcher, CoroutineContext.EMPTY), threads == null ? world : null);
    }

    private void runPhase(@Nullable RunBlockingCoroutine root, boolean manual, Action<?> action) {
        List<Sampler<?>> samplers = new ArrayList<>(2);
        for (FindingDetector each : detectors()) {
            samplers.add(Sampler.sample(each));
        }
        watchdog.phaseBegins(root, manual);
        Throwable failure = null;
        RunThreads included = threads;
        try {
            if (included != null) {
                included.beginPhase();
            }
            if (root != null) {
                root.execute(Unchecked.computation(() -> {
                    kotlin.enter();
                    action.run();
                }));
            } else {
                action.run();
            }
        } catch (Throwable thrown) {
            failure = thrown;
        }
        if (included != null) {
            included.endPhase();
        }
        boolean stopped = watchdog.phaseEnded();
        for (Sampler<?> sampler : samplers) {
            sampler.stop();
        }
        if (failure != null && !stopped && kotlin.takeAsHang(failure)) {
            return;
        }
        // What a phase throws because it was stopped says nothing that the report of the hang does not.
        if (stopped && watchdog.takeInterrupt()) {
            throw Unchecked.rethrow(
                    failure instanceof InterruptedException
                            ? failure
                            : new InterruptedException("The test's thread was interrupted"));
        }
        if (failure != null && !stopped) {
            if (included != null && !scheduler.explores()) {
                included.notes.onFailure().stream().map(FailureNote::new).forEach(failure::addSuppressed);
            }
            throw Unchecked.rethrow(failure);
        }
    }
}
