package dev.fermata.agent.cli;

import dev.fermata.probes.internal.diagnosis.Diagnosis;
import dev.fermata.probes.internal.format.DumpWriter;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.view.CoroutineFilter;
import dev.fermata.probes.internal.view.DiffView;
import dev.fermata.probes.internal.view.DumpView;
import dev.fermata.probes.internal.view.FrameworkFold;
import dev.fermata.probes.internal.view.HtmlPage;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "show",
        description =
                "Prints a dump's cause, findings, coroutines and threads. Of a file with several dumps, also what has not moved.")
final class ShowCommand implements Callable<Integer> {
    @Parameters(
            paramLabel = "FILE",
            description =
                    "A dump of Fermata's, jstack's, jcmd's, Spring's actuator, IntelliJ or kotlinx, or a log that holds one. - is standard input.")
    private String file = "-";

    @Option(names = "--html", paramLabel = "OUT", description = "Writes one self-contained page instead.")
    private @Nullable String html;

    @Option(names = "--json", description = "Prints the dump in Fermata's format instead.")
    private boolean json;

    @Option(names = "--check", description = "Exits with 1 if there is a failing finding.")
    private boolean check;

    @Option(
            names = "--name",
            paramLabel = "TEXT",
            description = "Only coroutines whose name contains this, and their ancestors.")
    private @Nullable String name;

    @Option(names = "--state", paramLabel = "STATE", description = "Only those in this state, such as CANCELLING.")
    private @Nullable String state;

    @Option(names = "--older-than", paramLabel = "TIME", description = "Only those at least this old, such as 30s.")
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
        List<Dump> dumps = DumpFiles.readAll(file).stream().map(filter::apply).toList();
        Dump dump = dumps.get(0);
        Diagnosis diagnosis = Diagnosis.of(dump);
        FrameworkFold fold = all || json || !filter.equals(CoroutineFilter.NONE)
                ? FrameworkFold.none(dump)
                : FrameworkFold.of(dump.coroutines(), diagnosis.findings());
        if (html != null) {
            refuseToReplaceInput(html);
            DumpFiles.write(html, out -> HtmlPage.write(diagnosis, dumps, fold, allFrames, out));
        }
        if (json) {
            DumpFiles.write("-", out -> DumpWriter.write(dump, out));
        } else if (html == null) {
            Terminal.draw(output -> {
                DumpView.draw(diagnosis, fold, allFrames, output);
                DiffView.drawLaterDumps(dumps, output);
            });
        } else if (!html.equals("-")) {
            Terminal.draw(output -> output.line("Wrote " + html));
        }
        return check
                        && (diagnosis.fails()
                                || dumps.stream().skip(1).map(Diagnosis::of).anyMatch(Diagnosis::fails))
                ? Main.CHECK_FAILED
                : 0;
    }

    private void refuseToReplaceInput(String page) {
        try {
            if (!file.equals("-")
                    && Files.exists(DumpFiles.path(page))
                    && Files.isSameFile(DumpFiles.path(page), DumpFiles.path(file))) {
                throw new UserError("--html " + page + " would replace the dump itself");
            }
        } catch (IOException e) {
            throw UserError.about("write", page, e);
        }
    }
}
