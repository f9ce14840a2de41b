package dev.fermata.test.internal.run;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.findings.FindingDetector;
import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.test.internal.agent.KotlinTestObserver;
import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.kotlin.CapturedScheduler;
import dev.fermata.test.internal.report.Hang;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The coroutines of kotlinx in one run, which may be watched, and may then be captured too. It does nothing for a run that has none. */
final class RunKotlin {
    private final TestRun run;

    /** Set before the first phase, if at all. */
    private volatile @Nullable KotlinTestObserver observer;

    /** Null unless kotlinx's dispatchers are on the scheduler. Set before the first phase. */
    private volatile @Nullable CapturedScheduler captured;

    RunKotlin(TestRun run) {
        this.run = run;
    }

    void watch(Settings settings) {
        observer = KotlinTestObserver.open(
                run.testClass, settings, run.world.blockingPolicy()::excusesKotlin, run.detector.log());
        followConfig();
    }

    /** Begins or ends the capture, as the run's present options say. */
    void followConfig() {
        TestConfig config = run.config();
        KotlinTestObserver watch = observer;
        if (watch != null) {
            run.recording.include(watch.port(), !config.capturesDispatchers() && !config.includesThreads());
        }
        if (!config.capturesDispatchers()) {
            // The instance was made before the runner said that this test does not want it.
            closeCaptured();
            captured = null;
            return;
        }
        if (captured != null) {
            return;
        }
        if (watch == null || run.threads() != null) {
            throw new IllegalStateException(
                    watch == null
                            ? "@CaptureDispatchers needs kotlinx-coroutines-test 1.6.4 or later on the class path, and the agent."
                            : "@CaptureDispatchers cannot be combined with includeThreads. Leave one of them out.");
        }
        // It is only the thread that calls runTest.
        run.world.blockingPolicy().letBodyWait();
        captured = new CapturedScheduler(
                run.scheduler, run.world, watch, run.testClass, run::config, run.watchdog::onInterrupt);
    }

    @Nullable
    CapturedScheduler captured() {
        return captured;
    }

    @Nullable
    FindingDetector detector() {
        KotlinTestObserver watch = observer;
        return watch == null ? null : watch.detector();
    }

    List<CoroutineEntry> treeBeside(List<CoroutineEntry> fermatas) {
        KotlinTestObserver watch = observer;
        return watch == null ? fermatas : watch.treeBeside(fermatas);
    }

    /** Makes the calling thread the test's. */
    void enter() {
        CapturedScheduler kotlins = captured;
        if (kotlins != null) {
            kotlins.enter();
        }
    }

    /** If this is kotlinx's error for a test that does not end, makes it the run's hang and returns true. */
    boolean takeAsHang(Throwable failure) {
        KotlinTestObserver watch = observer;
        List<CoroutineEntry> tree = watch == null ? null : watch.treeWhenGivenUp(failure);
        if (tree != null) {
            run.watchdog.noteHang(new Hang(String.valueOf(failure.getMessage()), null, tree, List.of()));
            run.report.causedBy(failure);
        }
        return tree != null;
    }

    /** Whether runTest's own limit has run out inside a call that heeds no cancellation. */
    boolean advancesPastItsLimit() {
        CapturedScheduler kotlins = captured;
        return kotlins != null
                && kotlins.isAdvancingUntilIdle()
                && requireNonNull(observer).hasJustGivenUpOne()
                && kotlins.isBodyCancelled();
    }

    /** The test need not have waited for the members of a cycle, as it does not for a view model's. Work that is left may yet cancel one. */
    void reportCyclesLeft() {
        CapturedScheduler kotlins = captured;
        if (kotlins != null && !run.hasHung() && !kotlins.hasWorkLeft()) {
            var unused = kotlins.reportCycles();
        }
    }

    /** The captured coroutines that have outlived the test, and do not come to rest. */
    List<Object> findPollers() {
        CapturedScheduler kotlins = captured;
        List<Object> pollers = new ArrayList<>();
        if (kotlins != null && !run.hasHung() && kotlins.hasWorkLeft()) {
            // They now run against whatever the tear-down has closed.
            requireNonNull(observer).stopListening();
            run.runOwnPhase(() -> pollers.addAll(kotlins.findPollers()));
        }
        return pollers;
    }

    void reportAsLeaks(List<Object> pollers) {
        pollers.forEach(requireNonNull(detector())::reportLeak);
    }

    void unwind(List<Object> pollers) {
        CapturedScheduler kotlins = captured;
        if (kotlins != null && kotlins.hasWorkLeft()) {
            run.runOwnPhase(() -> kotlins.unwind(pollers));
        }
    }

    /** What is left goes on in real time. */
    void close() {
        closeCaptured();
        KotlinTestObserver watch = observer;
        if (watch != null) {
            watch.close();
        }
    }

    private void closeCaptured() {
        CapturedScheduler kotlins = captured;
        if (kotlins != null) {
            kotlins.close();
        }
    }
}
