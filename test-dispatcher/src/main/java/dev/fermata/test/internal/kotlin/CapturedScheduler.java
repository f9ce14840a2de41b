package dev.fermata.test.internal.kotlin;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.World;
import dev.fermata.internal.util.Durations;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.internal.util.UnwindError;
import dev.fermata.probes.internal.findings.FindingDetector;
import dev.fermata.probes.internal.subjects.KotlinPortAdapter;
import dev.fermata.probes.internal.subjects.Subject;
import dev.fermata.test.internal.agent.KotlinTestObserver;
import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.scheduler.Advance;
import dev.fermata.test.internal.scheduler.Step;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A test's scheduler as kotlinx's coroutines see it. The agent sends here what they would ask of their dispatchers and their test scheduler. */
public final class CapturedScheduler {
    private final VirtualScheduler scheduler;
    private final KotlinPortAdapter port;
    private final FindingDetector detector;
    private final Supplier<TestConfig> config;
    private final PendingTasks steps;
    private final KotlinDriver driver;
    private final StandbyDriver standby;

    private volatile boolean closed;

    /** Throws if the copy of kotlinx that the test's class sees cannot be captured. */
    public CapturedScheduler(
            VirtualScheduler scheduler,
            World world,
            KotlinTestObserver observer,
            Class<?> testClass,
            Supplier<TestConfig> config,
            Runnable onInterrupt) {
        this.scheduler = scheduler;
        this.config = config;
        port = observer.port();
        detector = observer.detector();
        steps = new PendingTasks(scheduler, world, port, config);
        driver = new KotlinDriver(scheduler, steps, onInterrupt);
        steps.runner = driver::runTask;
        standby = new StandbyDriver(scheduler, steps, driver, config);
        port.capture(testClass, this::answer);
        standby.lookLater();
    }

    /** Makes the calling thread the test's. */
    public void enter() {
        port.enter();
        driver.enter();
    }

    private @Nullable Object answer(String request, @Nullable Object[] values) {
        if (closed) {
            return null;
        }
        return switch (request) {
            case "schedule" -> schedule(values);
            case "currentTime" -> scheduler.currentTime();
            case "isOnMain" -> isOnMain();
            case "beginRunTest" -> {
                driver.beginRunTest(new KotlinDriver.RunTest(
                        requireNonNull(values[0]), (BooleanSupplier) requireNonNull(values[1])));
                yield (Runnable) scheduler::changed;
            }
            default -> {
                advance(request, values);
                yield true;
            }
        };
    }

    private void advance(String request, @Nullable Object[] values) {
        switch (request) {
            case "runBody" -> runBody();
            case "endRunTest" -> driver.endRunTest();
            case "runCurrent" -> driver.advance(Advance.Until.NOTHING_READY, 0);
            case "advanceUntilIdle" -> driver.advance(Advance.Until.ONLY_BACKGROUND, 0);
            case "advanceTimeBy" -> driver.advanceTimeBy((Long) requireNonNull(values[0]));
            default ->
                throw new IllegalStateException(
                        "The agent has asked for " + request + ". Use the same version for all of Fermata's jars.");
        }
    }

    private @Nullable Runnable schedule(@Nullable Object[] values) {
        KotlinTask task = new KotlinTask(
                values[0],
                KotlinTask.Place.valueOf((String) requireNonNull(values[1])),
                values[2],
                (Boolean) requireNonNull(values[3]),
                (Runnable) requireNonNull(values[4]),
                Unchecked.cast(requireNonNull(values[7])));
        return steps.add(
                task, Durations.ofMillis((Long) requireNonNull(values[5])), (Boolean) requireNonNull(values[6]));
    }

    /** The test's own code counts as being on Main, as a screen's is when it calls its view model. */
    private boolean isOnMain() {
        KotlinTask.Place place = steps.placeOfCaller();
        return place == KotlinTask.Place.MAIN
                || (driver.isCallersThread() && (place == null || place == KotlinTask.Place.TEST));
    }

    private void runBody() {
        KotlinDriver.RunTest running = driver.runTest();
        if (!driver.runBody() && running != null) {
            port.cancel(running.scope());
            driver.runReady();
            if (!running.hasEnded().getAsBoolean()) {
                throw new UnwindError();
            }
        }
    }

    /** Whether the test's thread is driving for kotlinx. */
    public boolean isDriving() {
        return driver.advancing() != null;
    }

    public boolean isAdvancingUntilIdle() {
        return driver.advancing() == Advance.Until.ONLY_BACKGROUND;
    }

    public boolean isBodyCancelled() {
        KotlinDriver.RunTest running = driver.runTest();
        return running != null && port.describe(running.scope()).isCancelled();
    }

    /**
     * A timeout around something that a real thread may end waits for the grace. While that thread can be seen at work, it waits as long as
     * it would in real time, up to the idle limit. Only the driver may ask, as for the next four.
     */
    public long graceNanos(Step.Timer timer, long waitedNanos) {
        Subject owner = timer instanceof KotlinStep step && step.isTimeout() ? steps.describe(step.task) : null;
        if (owner == null) {
            return 0;
        }
        KotlinStep step = (KotlinStep) timer;
        KotlinWaits waits = new KotlinWaits(detector.source(), steps);
        // A delay that limits another coroutine does not say which.
        boolean limitsAnother = step.task.place() != KotlinTask.Place.TIMER && step.task.isCaptured();
        // A body leaves its test dispatcher for this, since in kotlinx that is how to wait for a real thread.
        boolean meansRealTime = step.task.place() == KotlinTask.Place.TIMER
                && owner.kind().equals("test")
                && owner.toEntry(false).scopes().stream().anyMatch(scope -> scope.startsWith("withTimeout"))
                && Set.of("COLLECT", "RECEIVE", "SELECT").contains(owner.waitKind());
        if (!meansRealTime && !(limitsAnother ? waits.anyWaitsForCallback() : waits.hangsOnOutside(owner.id()))) {
            return 0;
        }
        long grace = Durations.nanos(config.get().grace());
        boolean lasts = (limitsAnother || waits.anyRunsOutside())
                && !step.hasRunOutInRealTime()
                && waitedNanos < Durations.nanos(config.get().idleLimit());
        return waitedNanos == 0 || lasts ? grace : 0;
    }

    public boolean hasWorkOutside() {
        return new KotlinWaits(detector.source(), steps).anyGoesOnOutside();
    }

    /** Returns whether there were any. The graph can be trusted only while no coroutine runs. */
    public boolean reportCycles() {
        return !new KotlinWaits(detector.source(), steps).anyRunsOutside() && detector.reportCycles();
    }

    /** The same while timers are set. One that the body waits for may yet break the cycle. */
    public boolean reportCyclesBehindTimers() {
        KotlinDriver.RunTest running = driver.runTest();
        return running != null
                && driver.advancing() == Advance.Until.STOPPED
                && !new KotlinWaits(detector.source(), steps)
                        .hangsOnClock(port.describe(running.scope()).id())
                && reportCycles();
    }

    /** Reports what the test waits for in vain. */
    public void reportHang(Duration idle) {
        KotlinDriver.RunTest running = driver.runTest();
        if (running != null) {
            detector.reportHang(running.scope(), idle);
        }
    }

    /** Gets the test's thread back from a test that has hung. */
    public void abort() {
        driver.abort();
    }

    public boolean hasWorkLeft() {
        return steps.anyCaptured();
    }

    /** Lets what has outlived the test come to rest, and returns the outermost coroutines that do not. Call it on the test's thread. */
    public List<Object> findPollers() {
        return outermost(PollerCheck.find(scheduler, steps, driver));
    }

    private List<Object> outermost(List<Object> jobs) {
        Map<Long, Subject> all = new HashMap<>();
        detector.source().walk(false, job -> all.put(job.id(), job));
        Set<Object> wanted = Collections.newSetFromMap(new IdentityHashMap<>());
        wanted.addAll(jobs);
        return all.values().stream()
                .filter(job -> wanted.contains(job.handle()))
                .sorted(Comparator.comparingLong(Subject::id))
                .map(job -> {
                    Subject top = job;
                    for (Subject above = job;
                            above != null && above.turn() >= 0;
                            above = all.get(above.toEntry(false).parentId())) {
                        top = above;
                    }
                    return top.handle();
                })
                .distinct()
                .toList();
    }

    /** Cancels these coroutines, and after a hang all that could still run. Call it on the test's thread. */
    public void unwind(List<Object> pollers) {
        List<Object> doomed = driver.isAborted()
                ? outermost(steps.pending().stream().map(KotlinStep::actor).toList())
                : pollers;
        doomed.forEach(port::cancel);
        if (!doomed.isEmpty()) {
            driver.runReady();
        }
    }

    /** What is left goes on in real time. */
    public void close() {
        closed = true;
        standby.stop();
        steps.close();
    }
}
