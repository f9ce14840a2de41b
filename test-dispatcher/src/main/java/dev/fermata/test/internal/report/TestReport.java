package dev.fermata.test.internal.report;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.internal.util.Durations;
import dev.fermata.probes.Finding;
import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.diagnosis.WaitCycle;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.log.LiveFinding;
import dev.fermata.probes.internal.format.AtomicFile;
import dev.fermata.probes.internal.format.DumpWriter;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.probes.internal.model.Plural;
import dev.fermata.probes.internal.view.FindingView;
import dev.fermata.probes.internal.view.FrameworkFold;
import dev.fermata.probes.internal.view.TextOutput;
import dev.fermata.probes.internal.view.TreeView;
import dev.fermata.test.internal.races.RaceStacks;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns what is known at the end of a test into its report. */
public final class TestReport {
    public static final Predicate<LiveFinding> FAILS_BY_KIND =
            finding -> finding.kind().isFailure();

    private static final int MAX_TREE_LINES = 200;

    public final ExpectedFindings expectations = new ExpectedFindings();
    private final Supplier<String> testName;
    private final FindingLog log;

    /** Takes the text of a failure, and returns the line that says where its timeline is, if it has one. */
    private final Function<String, @Nullable String> timelineWriter;

    /** False for the many runs of an exploration that nobody will read about. */
    private volatile boolean reports = true;

    private volatile @Nullable List<LiveFinding> frozen;

    private volatile @Nullable Throwable cause;
    private volatile Predicate<LiveFinding> fails = FAILS_BY_KIND;
    private volatile @Nullable String clash;
    private volatile List<String> caveats = List.of();
    private volatile boolean annotatesAll;

    public TestReport(Supplier<String> testName, FindingLog log, Function<String, @Nullable String> timelineWriter) {
        this.testName = testName;
        this.timelineWriter = timelineWriter;
        this.log = log;
    }

    public void setReports(boolean wanted) {
        reports = wanted;
    }

    public boolean isReported() {
        return reports;
    }

    /** The other findings only warn. */
    public void setFailing(Predicate<LiveFinding> failing) {
        fails = failing;
    }

    /**
     * Takes what may explain a failure.
     *
     * @param newClash that it has shared a thread with another run
     * @param newCaveats where the scheduler has had to guess at its order or its time
     */
    public void setNotes(@Nullable String newClash, List<String> newCaveats) {
        if (frozen == null) {
            clash = newClash;
            caveats = newCaveats;
        }
    }

    /** Says that what this run throws goes to a test runner, and so may carry notes. */
    public void allowNotesOnFailures() {
        annotatesAll = true;
    }

    /** Adds the note to the test's own failure, or else prints it. */
    public void annotate(@Nullable Throwable failure, String note) {
        if (failure != null && (annotatesAll || failure instanceof AssertionError)) {
            failure.addSuppressed(new FailureNote(note));
        } else {
            // The caller of runTest may expect this very exception, with just what it has suppressed.
            System.err.println("[fermata] " + PlainText.of(note));
        }
    }

    public void warn(String text) {
        System.err.println("[fermata] Warning in " + PlainText.of(testName.get()) + ":\n" + text);
    }

    /** What coroutines do while they are torn down is the teardown's doing. */
    public void ignoreLaterFindings() {
        if (frozen == null) {
            frozen = log.findings();
        }
    }

    /** Takes a failure of the test's that the report replaces. */
    public void causedBy(Throwable failure) {
        cause = failure;
    }

    public List<LiveFinding> findings() {
        List<LiveFinding> kept = frozen;
        return kept != null ? kept : log.findings();
    }

    /**
     * The test's failure, or null if it has none of this sort. Warnings are printed.
     *
     * @param tree the coroutines that were alive when it hung or leaked
     * @param ranToItsEnd whether an expectation that was not met is worth a mention
     */
    public @Nullable TestFailure reach(@Nullable Hang hang, List<CoroutineEntry> tree, boolean ranToItsEnd) {
        List<LiveFinding> all = findings();
        List<String> unmet = ranToItsEnd ? expectations.check(all) : List.of();
        String clashed = ranToItsEnd && hang == null ? null : clash;
        if (all.isEmpty() && unmet.isEmpty() && hang == null && clashed == null) {
            return null;
        }
        List<LiveFinding> unexpected =
                all.stream().filter(finding -> !expectations.covers(finding)).toList();
        List<LiveFinding> failing = unexpected.stream().filter(fails).toList();
        String overran = hang == null ? null : hang.overran();
        List<Throwable> earlier = hang == null ? List.of() : hang.earlierFailures();
        if (failing.isEmpty() && unmet.isEmpty() && overran == null && earlier.isEmpty() && clashed == null) {
            if (reports) {
                unexpected.forEach(warning -> warn(warning.toString()));
            }
            return null;
        }
        StringJoiner report = new StringJoiner("\n\n");
        Stream.ofNullable(clashed).map(PlainText::of).forEach(report::add);
        earlier.forEach(failure -> report.add(describeEarlier(failure)));
        if (overran != null) {
            report.add(PlainText.of(overran));
        }
        unmet.forEach(report::add);
        failing.forEach(
                finding -> report.add(finding.failure() instanceof RaceStacks race ? race.report : finding.toString()));
        unexpected.stream().filter(fails.negate()).forEach(warning -> report.add(warning.toString()));
        if (hang != null && hang.virtualMillis() == null) {
            // No scheduler of ours has looked for cycles among kotlinx's coroutines.
            WaitCycle.findAll(tree)
                    .forEach(cycle -> report.add(FindingView.text(
                            cycle.toFinding(cycle.members().get(0).stack(), List.of()))));
        }
        if (!tree.isEmpty()) {
            report.add(heading(hang, tree) + ":\n" + draw(tree));
        }
        caveats.stream().map(PlainText::of).forEach(report::add);

        boolean onlyRaces = hang == null
                && unmet.isEmpty()
                && !failing.isEmpty()
                && failing.stream().allMatch(finding -> finding.kind() == FindingKind.DATA_RACE);
        String files = Stream.of(
                        timelineWriter.apply(report.toString()),
                        reports && !onlyRaces
                                ? writeDump(tree, all, hang == null || hang.virtualMillis() != null)
                                : null)
                .filter(Objects::nonNull)
                .collect(Collectors.joining("\n"));
        if (!files.isEmpty()) {
            report.add(files);
        }
        // A race beside another failure is its cause, and may come and go as the schedule shrinks.
        String signature = onlyRaces
                ? TestFailure.ONLY_RACES
                : (overran != null) + " " + unmet
                        + failing.stream()
                                .map(Finding::kind)
                                .filter(kind -> kind != FindingKind.DATA_RACE)
                                .distinct()
                                .sorted()
                                .toList();
        List<Throwable> causes = Stream.of(
                        earlier.stream(),
                        Stream.ofNullable(cause),
                        failing.stream().map(Finding::failure))
                .flatMap(each -> each)
                .filter(Objects::nonNull)
                .toList();
        TestFailure failure = new TestFailure(report.toString(), signature, causes.isEmpty() ? null : causes.get(0));
        causes.stream().skip(1).forEach(failure::addSuppressed);
        return failure;
    }

    private static String heading(@Nullable Hang hang, List<CoroutineEntry> tree) {
        if (hang == null || hang.virtualMillis() == null) {
            return hang == null ? "Still alive" : "Coroutines";
        }
        long threads = tree.stream()
                .filter(entry -> entry.kind().equals(CoroutineEntry.THREAD_KIND))
                .count();
        return threads == 0
                ? "Coroutines at virtual time " + hang.virtualMillis() + " ms"
                : (threads == tree.size() ? "Threads" : "Coroutines and threads") + " at virtual time "
                        + Durations.format(TimeUnit.MILLISECONDS.toNanos(hang.virtualMillis()));
    }

    /** Whether the test has shared a thread with another run, which then is the likelier cause of whatever it has thrown. */
    public boolean hasClashed() {
        return clash != null;
    }

    public String describeLostThread(Hang hang) {
        return "[fermata] "
                + PlainText.of(testName.get()
                        + " has failed, but its own thread is in a loop or a wait that cannot be stopped. "
                        + requireNonNullElse(hang.overran(), ""))
                + findings().stream()
                        .filter(fails)
                        .map(finding -> "\n" + finding)
                        .collect(Collectors.joining()) + "\n" + draw(hang.tree()) + "\n"
                + Stream.ofNullable(timelineWriter.apply(requireNonNullElse(hang.overran(), "The test has hung.")))
                        .map(line -> line + "\n")
                        .collect(Collectors.joining())
                + writeDump(hang.tree(), findings(), hang.virtualMillis() != null);
    }

    private static String describeEarlier(Throwable failure) {
        String line = Frames.userLine(Frames.format(failure.getStackTrace()));
        return "Before it hung, the test failed with "
                + failure.toString().strip().lines().map(PlainText::of).collect(Collectors.joining("\n"))
                + (line == null ? "" : "\n  at " + PlainText.of(line));
    }

    private static String draw(List<CoroutineEntry> tree) {
        FrameworkFold fold = FrameworkFold.of(tree, List.of());
        List<String> lines = TextOutput.capture(output -> {
                    TreeView.draw(fold.shown(), false, output);
                    fold.drawSummary("The dump has them.", output);
                })
                .lines()
                .toList();
        String shown = String.join("\n", lines.subList(0, Math.min(lines.size(), MAX_TREE_LINES)));
        return lines.size() > MAX_TREE_LINES
                ? shown + "\n... and " + Plural.count(lines.size() - MAX_TREE_LINES, "more line")
                : shown;
    }

    private String writeDump(List<CoroutineEntry> tree, List<LiveFinding> findings, boolean inVirtualTime) {
        Path file = ReportFiles.of(testName.get(), ".json");
        Dump dump = new Dump(
                DumpMetadata.now(inVirtualTime ? List.of("Ages and waits are in virtual time.") : List.of()),
                tree,
                findings.stream().map(LiveFinding::entry).toList(),
                log.dropped());
        try {
            AtomicFile.write(file, out -> DumpWriter.write(dump, out));
            return "Dump: " + file.toAbsolutePath();
        } catch (IOException e) {
            return "The dump could not be written to " + file + ": " + AtomicFile.explain(e);
        }
    }
}
