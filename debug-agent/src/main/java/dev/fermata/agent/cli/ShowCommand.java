package dev.fermata.agent.cli;

import dev.fermata.probes.internal.diagnosis.Diagnosis;
import dev.fermata.probes.internal.format.AtomicFile;
import dev.fermata.probes.internal.format.DumpWriter;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.timeline.format.TraceReader;
import dev.fermata.probes.internal.timeline.format.TraceWriter;
import dev.fermata.probes.internal.timeline.view.LaneFilter;
import dev.fermata.probes.internal.timeline.view.TimelinePage;
import dev.fermata.probes.internal.timeline.view.TimelineSummary;
import dev.fermata.probes.internal.view.CoroutineFilter;
import dev.fermata.probes.internal.view.DiffView;
import dev.fermata.probes.internal.view.DumpView;
import dev.fermata.probes.internal.view.FrameworkFold;
import dev.fermata.probes.internal.view.HtmlPage;
import dev.fermata.probes.internal.view.TextOutput;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "show",
        description = {
            "Explains a dump or a timeline, as text or as a page.",
            "Of a dump it prints the cause, the findings, the coroutines and the threads. Of a file with several dumps, it also prints what has not moved. Of a timeline it prints where the time went, and takes only --name, --html, --json and --check."
        },
        exitCodeList = {
            "0:It was shown.",
            "1:With --check, there is a failing finding.",
            "2:Bad usage, or a file could not be read or written."
        },
        footer = {
            "  fermata show dump.json --html dump.html",
            "  fermata show dump.json --name checkout --older-than 30s",
            "  jstack -l 4711 | fermata show - --check"
        })
final class ShowCommand implements Callable<Integer> {
    @Parameters(
            paramLabel = "FILE",
            description =
                    "A dump of Fermata's, jstack's, jcmd's, Spring's actuator, IntelliJ or kotlinx, a timeline, or a log that holds one. - is standard input.")
    private String file = "-";

    @Option(
            names = "--html",
            paramLabel = "OUT",
            description = "Writes one self-contained page instead. - is standard output.")
    private @Nullable String html;

    @Option(names = "--json", description = "Prints the dump or the timeline in Fermata's format instead.")
    private boolean json;

    @Option(
            names = "--check",
            description =
                    "Exits with 1 if there is a failing finding, such as a deadlock, a starved pool, a blocking call, a leak or an unhandled failure.")
    private boolean check;

    @Option(
            names = "--name",
            paramLabel = "TEXT",
            description = "Only coroutines whose name contains this, and their ancestors.")
    private @Nullable String name;

    @Option(
            names = "--state",
            paramLabel = "STATE",
            description =
                    "Only those in this state: NEW, ACTIVE, COMPLETING or CANCELLING, or a thread's, such as BLOCKED.")
    private @Nullable String state;

    @Option(
            names = "--older-than",
            paramLabel = "TIME",
            description = "Only coroutines at least this old, such as 30s.")
    private @Nullable String olderThan;

    @Option(
            names = "--all",
            description =
                    "Also shows idle threads, a Kotlin framework's own coroutines, and jobs that hold none of yours.")
    private boolean all;

    @Option(names = "--all-frames", description = "Folds no stack frames.")
    private boolean allFrames;

    @Override
    public Integer call() {
        CoroutineFilter filter =
                new CoroutineFilter(name, state, olderThan == null ? null : UserError.time("--older-than", olderThan));
        TraceReader traces = new TraceReader();
        List<Dump> dumps = DumpFiles.readAll(file, traces);
        Timeline timeline = traces.timeline();
        return timeline == null
                ? showDumps(dumps.stream().map(filter::apply).toList(), filter)
                : showTimeline(timeline);
    }

    private int showDumps(List<Dump> dumps, CoroutineFilter filter) {
        Dump dump = dumps.get(0);
        Diagnosis diagnosis = Diagnosis.of(dump);
        FrameworkFold fold = all || json || !filter.equals(CoroutineFilter.NONE)
                ? FrameworkFold.none(dump)
                : FrameworkFold.of(dump.coroutines(), diagnosis.findings());
        show(
                "dump",
                out -> HtmlPage.write(diagnosis, dumps, fold, allFrames, out),
                out -> DumpWriter.write(dump, out),
                output -> {
                    DumpView.draw(diagnosis, fold, allFrames, output);
                    DiffView.drawLaterDumps(dumps, output);
                });
        return check
                        && (diagnosis.fails()
                                || dumps.stream().skip(1).map(Diagnosis::of).anyMatch(Diagnosis::fails))
                ? Main.CHECK_FAILED
                : 0;
    }

    private int showTimeline(Timeline whole) {
        refuseForTimeline("--state", state != null);
        refuseForTimeline("--older-than", olderThan != null);
        refuseForTimeline("--all", all);
        refuseForTimeline("--all-frames", allFrames);
        Timeline timeline = name == null ? whole : LaneFilter.apply(whole, name);
        show(
                "timeline",
                out -> TimelinePage.write(timeline, out),
                out -> TraceWriter.write(timeline, out),
                output -> TimelineSummary.draw(timeline, output));
        return check && TimelineSummary.fails(timeline) ? Main.CHECK_FAILED : 0;
    }

    private void refuseForTimeline(String option, boolean given) {
        if (given) {
            throw new UserError(option + " is only for dumps, and " + (file.equals("-") ? "standard input" : file)
                    + " holds a timeline. That takes --name, --html, --json and --check");
        }
    }

    private void show(String what, AtomicFile.Content asPage, AtomicFile.Content asJson, Consumer<TextOutput> asText) {
        if (html != null) {
            refuseToReplaceInput(html, what);
            DumpFiles.write(html, asPage);
        }
        if (json) {
            DumpFiles.write("-", asJson);
        } else if (html == null) {
            Terminal.draw(asText);
        } else if (!html.equals("-")) {
            Terminal.draw(output -> output.line("Wrote " + html));
        }
    }

    private void refuseToReplaceInput(String page, String what) {
        try {
            if (!file.equals("-")
                    && Files.exists(DumpFiles.path(page))
                    && Files.isSameFile(DumpFiles.path(page), DumpFiles.path(file))) {
                throw new UserError("--html " + page + " would replace the " + what + " itself");
            }
        } catch (IOException e) {
            throw UserError.about("write", page, e);
        }
    }
}
