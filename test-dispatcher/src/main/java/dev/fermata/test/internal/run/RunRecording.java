package dev.fermata.test.internal.run;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.format.AtomicFile;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.subjects.KotlinPortAdapter;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.timeline.format.TraceWriter;
import dev.fermata.probes.internal.timeline.recording.Recorder;
import dev.fermata.probes.internal.timeline.recording.Recording;
import dev.fermata.probes.internal.timeline.recording.TimelineBuilder;
import dev.fermata.probes.internal.timeline.view.TimelinePage;
import dev.fermata.test.internal.config.TimelineMode;
import dev.fermata.test.internal.explore.Schedule;
import dev.fermata.test.internal.report.ReportFiles;
import dev.fermata.test.internal.threads.RunThreads;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Records one run, and writes its timeline if that is wanted. Every run is recorded, since running a failure again would repeat its effects. */
final class RunRecording {
    static final String PATH_BEGINS = "Timeline: ";

    private static final int EVENTS = 1 << 16;
    private static final long KOTLINS_IDS = CoroutineEntry.ID_RANGE;

    private final TestRun run;
    private final Supplier<String> testName;
    private final long realStartNanos = System.nanoTime();

    // Guarded by this.
    private @Nullable Recorder recorder;
    private Recorder.@Nullable Position end;
    private long realEndNanos;
    private @Nullable KotlinPortAdapter kotlin;
    private boolean kotlinKeepsRealTime;
    private @Nullable Schedule schedule;
    private List<CoroutineEntry> survivors = List.of();
    private @Nullable Throwable ownFailure;
    private boolean written;
    private boolean writesIfPassed;

    RunRecording(TestRun run, Supplier<String> testName) {
        this.run = run;
        this.testName = testName;
    }

    /** Of an exploration's many runs, only the replay of a failure is looked at, or the default order if all is well. */
    synchronized void configure(TimelineMode mode, @Nullable Schedule itsSchedule) {
        schedule = itsSchedule;
        writesIfPassed = mode == TimelineMode.ALL;
        boolean replays = itsSchedule != null && itsSchedule.purpose() == Schedule.Purpose.REPLAY;
        boolean wanted = mode != TimelineMode.NONE
                && (itsSchedule == null || replays || (mode == TimelineMode.ALL && itsSchedule.isReported()));
        if (wanted != (recorder != null)) {
            recorder = wanted ? Recorder.forTest(EVENTS, run.scheduler::nowNanos) : null;
            connect(recorder);
        }
        if (recorder != null && (replays || mode == TimelineMode.ALL)) {
            recorder.takeStacksFreely();
        }
    }

    /** Records the test's Kotlin coroutines too. They are in real time if kotlinx's dispatchers are left to themselves */
    synchronized void include(KotlinPortAdapter port, boolean inRealTime) {
        kotlin = port;
        kotlinKeepsRealTime = inRealTime;
        connect(end == null ? recorder : null);
    }

    private void connect(@Nullable Recorder to) {
        run.world.recordWith(to == null ? null : to.source(0));
        run.detector.log().recordWith(to);
        if (kotlin != null) {
            kotlin.record(to == null ? null : kotlinsSource(to));
        }
    }

    private Consumer<@Nullable Object[]> kotlinsSource(Recorder to) {
        if (kotlinKeepsRealTime) {
            return to.source(KOTLINS_IDS, () -> System.nanoTime() - realStartNanos);
        }
        Consumer<@Nullable Object[]> source = to.source(KOTLINS_IDS);
        // An explored run must not take the recorder's own accesses for the program's.
        return event -> RunThreads.inRealTime(() -> source.accept(event));
    }

    /** A scope in a static field keeps its run, and must not keep all this. */
    synchronized void release() {
        if (isOn()) {
            connect(null);
        }
        recorder = null;
        survivors = List.of();
        ownFailure = null;
    }

    /** The first call stands. What comes after it is the unwinding's doing. */
    synchronized void stop(List<CoroutineEntry> alive) {
        if (recorder != null && end == null) {
            end = recorder.position();
            realEndNanos = System.nanoTime() - realStartNanos;
            survivors = alive;
            connect(null);
        }
    }

    synchronized boolean isOn() {
        return recorder != null && end == null;
    }

    synchronized void noteFailure(@Nullable Throwable failure) {
        ownFailure = failure;
    }

    /** For a run that has passed, or has only its own failure, which is told where the timeline is. */
    synchronized void writeWithoutReport() {
        Throwable failure = ownFailure;
        String path = failure != null || writesIfPassed ? write(null) : null;
        if (path != null) {
            run.report.annotate(failure, path);
        }
    }

    /** Returns the line that says where it is. Null if there is nothing to write, or if that has been done. */
    synchronized @Nullable String write(@Nullable String report) {
        Recorder ring = recorder;
        boolean failed = report != null || ownFailure != null;
        if (ring == null || written || (failed && schedule != null && schedule.purpose() != Schedule.Purpose.REPLAY)) {
            return null;
        }
        written = true;
        stop(List.of());
        String name = testName.get();
        Path page = ReportFiles.of(name, ".html");
        try {
            Timeline timeline = build(ring, name, report);
            if (timeline.lanes().isEmpty()) {
                return null;
            }
            AtomicFile.write(page, out -> TimelinePage.write(timeline, out));
            AtomicFile.write(ReportFiles.of(name, ".timeline.json"), out -> TraceWriter.write(timeline, out));
            return PATH_BEGINS + page.toAbsolutePath();
        } catch (IOException | RuntimeException e) {
            return "The timeline could not be written to " + page + ": "
                    + (e instanceof IOException io ? AtomicFile.explain(io) : e);
        }
    }

    private Timeline build(Recorder ring, String name, @Nullable String report) {
        Recorder.Position last = requireNonNull(end);
        Recorder.Position first = new Recorder.Position(0, 0);
        Recording recording = ring.between(first, last);
        // As in the report's tree, a body that merely waits for kotlinx is left out.
        boolean onlyKotlin = recording.hasEventsOf(KOTLINS_IDS) && !recording.hasMoreThanRootsIn(0);
        boolean realTime = onlyKotlin && kotlinKeepsRealTime;
        if (realTime) {
            recording = ring.between(first, new Recorder.Position(last.sequence(), realEndNanos));
        } else if (kotlinKeepsRealTime) {
            recording = recording.withoutTimesOf(KOTLINS_IDS);
        }
        TimelineBuilder builder = new TimelineBuilder(onlyKotlin ? recording.only(KOTLINS_IDS) : recording, !realTime);
        builder.addSurvivors(survivors);
        run.report
                .findings()
                .forEach(finding ->
                        builder.addFinding(finding.entry(), finding.entry().isStall()));
        String failure = Stream.of(ownFailure == null ? null : RunFailures.textOf(ownFailure, true), report)
                .filter(Objects::nonNull)
                .collect(Collectors.joining("\n\n"));
        return builder.build(
                name,
                Instant.now().minusNanos(System.nanoTime() - realStartNanos),
                schedule == null || schedule.purpose() != Schedule.Purpose.REPLAY
                        ? null
                        : schedule.taken().toString(),
                failure.isEmpty() ? null : failure,
                realTime
                        ? List.of(
                                "This is real time, in which kotlinx's runTest skips its delays. With @CaptureDispatchers it is the test's virtual time.")
                        : List.of());
    }
}
