package dev.fermata.test.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.Action;
import dev.fermata.CompletableJob;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.Coroutines;
import dev.fermata.DisposableHandle;
import dev.fermata.Job;
import dev.fermata.internal.BlockingCoroutine;
import dev.fermata.internal.Coroutine;
import dev.fermata.internal.Dispatcher;
import dev.fermata.internal.Lineage;
import dev.fermata.internal.OwnedScope;
import dev.fermata.internal.PlainJob;
import dev.fermata.internal.Unchecked;
import dev.fermata.probes.internal.InProcess;
import dev.fermata.probes.internal.findings.FindingLog;
import dev.fermata.probes.internal.findings.Monitor;
import dev.fermata.probes.internal.findings.Sampler;
import dev.fermata.probes.internal.findings.Settings;
import dev.fermata.probes.internal.live.JobSource;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.test.TestBody;
import dev.fermata.test.TestScope;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One run of one test, in phases: any set-up, the body, any tear-down, and {@link #finish}. Each phase is a coroutine on
 * the thread that calls it, and one ends before the next begins. Between phases nothing runs.
 */
public final class TestRun {
    final VirtualScheduler scheduler;
    final TestWorld world;
    final Monitor monitor;
    final Verdict verdict;
    private final Warden warden;
    private final Leftovers leftovers;
    private final RunScope scope;

    // Set by configure.
    private volatile TestConfig config;
    private volatile Dispatcher bodyDispatcher;

    /** Set before the first phase, if at all. */
    private volatile @Nullable KotlinWatch kotlin;

    /** What {@code test.launch} makes children of: the body, or after it the running phase. Null before the body. */
    private volatile @Nullable Coroutine parent;

    // Guarded by this, and made when first asked for.
    private @Nullable CompletableJob setUpJob;
    private @Nullable CoroutineScope background;

    public TestRun(TestConfig config, Supplier<String> name, @Nullable Schedule schedule) {
        this.config = config;
        BlockingPolicy policy = new BlockingPolicy();
        boolean attachesAgent = config.attachesAgent();
        if (attachesAgent) {
            policy.heedHooks();
        }
        warden = new Warden(this);
        scheduler = new VirtualScheduler(warden);
        world = new TestWorld(scheduler, policy, attachesAgent, warden::onInterrupt);
        leftovers = new Leftovers(world, scheduler);
        monitor = Monitor.forTest(
                new JobSource(InProcess.PORT, world::entries), settings(), policy::excuses, FindingLog.forTest());
        world.addObserver(monitor::onEvent);
        verdict = new Verdict(name, monitor.log());
        scope = new RunScope(this, new VirtualClock(scheduler, () -> this.config, null));
        bodyDispatcher = world.dispatcher();
        apply(schedule);
    }

    /** For a runner that makes a test's instance before it says which test that is for. Call it before the first phase. */
    public void reconfigure(TestConfig actual, @Nullable Schedule schedule) {
        config = actual;
        monitors().forEach(each -> each.changeSettings(settings()));
        apply(schedule);
    }

    private void apply(@Nullable Schedule schedule) {
        warden.setLimits(config);
        scheduler.follow(schedule);
        verdict.setReports(schedule == null || schedule.isReported());
        if (config.allowsAllBlocking) {
            world.blockingPolicy().allowAll();
        }
        if (config.unconfined) {
            bodyDispatcher = ScheduledDispatcher.unconfined(scheduler, "Test");
        }
    }

    private Settings settings() {
        return Settings.fromProperties().allowing(config.allowances);
    }

    /** Makes the Kotlin coroutines that the calling thread starts from now on this test's too, if the class can have any. */
    public void watchKotlin(Class<?> testClass) {
        kotlin = KotlinWatch.open(testClass, settings(), world.blockingPolicy()::excusesKotlin, monitor.log());
    }

    /** The coroutines of a test that has hung. */
    List<CoroutineEntry> tree() {
        KotlinWatch watch = kotlin;
        return watch == null
                ? monitor.source().entries()
                : watch.treeBeside(monitor.source().entries());
    }

    public TestScope scope() {
        return scope;
    }

    /** Whether a phase has had to be stopped, which {@link #finish} will report. */
    public boolean hasHung() {
        return warden.hang() != null;
    }

    /** Makes what the calling thread creates, outside any phase, this test's. */
    public DisposableHandle enter() {
        return world.enter();
    }

    synchronized CoroutineContext scopeContext() {
        Coroutine current = parent;
        if (current != null) {
            return current.context();
        }
        if (setUpJob == null) {
            setUpJob = PlainJob.create(world, "set-up", CoroutineContext.EMPTY, false);
        }
        return bodyDispatcher.plus(setUpJob);
    }

    synchronized CoroutineScope backgroundScope() {
        if (background == null) {
            background = new OwnedScope(
                    world,
                    bodyDispatcher
                            .plus(Background.MARK)
                            .plus(PlainJob.create(world, "scope", CoroutineName.of("background"), true)));
        }
        return background;
    }

    /** Runs a set-up or tear-down method, which may block as it likes. */
    public void runFixture(Action<?> method) {
        BlockingCoroutine root = newPhase("fixture");
        if (parent != null) {
            parent = root;
        }
        runPhase(root, config.manualClock, () -> Coroutines.allowBlocking(method));
    }

    /** Runs the body and its children, and then stops the background work. A hang is left for {@link #finish} to report. */
    public void runBody(TestBody<?> body) {
        BlockingCoroutine root = newPhase("test");
        world.blockingPolicy().bodyIs(root);
        try {
            runPhase(root, config.manualClock, () -> {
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
        if (made != null && warden.hang() == null) {
            runPhase(newPhase("test"), false, () -> made.job().cancelAndJoin());
        }
    }

    /**
     * Looks for leaks, ends whatever is left, and returns the failure that the test's findings make, if any.
     *
     * @param failedAlready whether a phase has thrown, which makes leaks and unmet expectations mere consequences
     */
    public @Nullable AssertionError finish(boolean failedAlready) {
        try {
            List<CoroutineEntry> alive = List.of();
            if (!failedAlready && warden.hang() == null && !leftovers.list().isEmpty()) {
                runPhase(newPhase("test"), false, leftovers::letEndingWorkEnd);
                alive = warden.hang() == null ? leftovers.reportAsLeaks(monitor) : List.of();
            }
            if (!failedAlready && warden.hang() == null) {
                monitors().forEach(each -> each.review(true));
            }
            verdict.ignoreLaterFindings();
            unwindLeftovers();
            Hang hang = warden.hang();
            return verdict.reach(hang, hang == null ? alive : hang.tree(), !failedAlready);
        } finally {
            world.close();
            Optional.ofNullable(kotlin).ifPresent(KotlinWatch::close);
        }
    }

    private List<Monitor> monitors() {
        KotlinWatch watch = kotlin;
        return watch == null ? List.of(monitor) : List.of(monitor, watch.monitor());
    }

    private void unwindLeftovers() {
        List<Coroutine> left = leftovers.list();
        if (!left.isEmpty()) {
            runPhase(
                    newPhase("test"),
                    false,
                    () -> Coroutines.nonCancellable(() -> {
                        warden.unwindLeftovers();
                        left.forEach(Job::join);
                    }));
        }
    }

    private BlockingCoroutine newPhase(String kind) {
        return new BlockingCoroutine(kind, Lineage.of(world, bodyDispatcher, CoroutineContext.EMPTY), world);
    }

    private void runPhase(BlockingCoroutine root, boolean manual, Action<?> action) {
        List<Runnable> stopSampling = new ArrayList<>(2);
        monitors().forEach(each -> stopSampling.add(Sampler.start(each)));
        warden.phaseBegins(root, manual);
        Throwable failure = null;
        try {
            root.execute(Unchecked.computation(action));
        } catch (Throwable thrown) {
            failure = thrown;
        }
        boolean stopped = warden.phaseEnded();
        stopSampling.forEach(Runnable::run);
        KotlinWatch watch = kotlin;
        List<CoroutineEntry> givenUp =
                watch == null || failure == null || stopped ? null : watch.treeWhenGivenUp(failure);
        if (givenUp != null) {
            warden.noteHang(new Hang(String.valueOf(requireNonNull(failure).getMessage()), null, givenUp));
            verdict.causedBy(requireNonNull(failure));
            return;
        }
        // What a phase throws because it was stopped says nothing that the report of the hang does not.
        if (stopped && warden.takeInterrupt()) {
            throw Unchecked.rethrow(
                    failure instanceof InterruptedException
                            ? failure
                            : new InterruptedException("The test's thread was interrupted"));
        }
        if (failure != null && !stopped) {
            throw Unchecked.rethrow(failure);
        }
    }
}
