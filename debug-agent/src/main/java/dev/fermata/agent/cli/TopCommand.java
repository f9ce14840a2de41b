package dev.fermata.agent.cli;

import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.view.FrameworkFold;
import dev.fermata.probes.internal.view.TopView;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "top",
        description = {
            "Shows the findings, coroutines and threads of a running JVM, live.",
            "It goes on until Ctrl-C, or until that JVM ends.",
            Main.ATTACH_HELP
        },
        exitCodeList = {"0:The views were shown, or the JVM has ended.", "2:Bad usage, or the JVM could not be reached."
        },
        footer = {"  fermata top 4711", "  fermata top 4711 --interval 10s -n 6 > minute.txt"})
final class TopCommand implements Runnable {
    private static final String HOME_AND_CLEAR = "\033[H\033[J";

    @Parameters(paramLabel = "PID", description = Main.PID_HELP)
    private long pid;

    @Option(
            names = "--interval",
            paramLabel = "TIME",
            description = "The pause between views, such as 500ms. By default, 2s.")
    private String interval = "2s";

    @Option(
            names = {"-n", "--count"},
            paramLabel = "N",
            description = "Ends after this many views.")
    private long count = Long.MAX_VALUE;

    @Option(
            names = "--all",
            description =
                    "Also shows idle threads, a Kotlin framework's own coroutines, and jobs that hold none of yours.")
    private boolean all;

    @Override
    public void run() {
        Duration pause = UserError.time("--interval", interval);
        if (count < 1) {
            throw new UserError("--count must be at least 1");
        }
        try (AttachedJvm jvm = AttachedJvm.attach(pid)) {
            Dump previous = null;
            for (long shown = 0; shown < count && !System.out.checkError(); shown++) {
                if (shown > 0 && jvm.endsWithin(pause)) {
                    Terminal.draw(output -> output.line("Process " + pid + " has ended."));
                    return;
                }
                Dump current = DumpFiles.read(jvm.takeDump().toString());
                show(previous, current);
                previous = current;
            }
        }
    }

    private void show(@Nullable Dump previous, Dump current) {
        boolean interactive = Terminal.isInteractive();
        int rows = interactive ? Terminal.rows() - 1 : Integer.MAX_VALUE;
        System.out.print(interactive ? HOME_AND_CLEAR : previous == null ? "" : System.lineSeparator());
        Terminal.draw(
                output -> TopView.draw(previous, current, all ? FrameworkFold::none : FrameworkFold::of, rows, output));
    }
}
