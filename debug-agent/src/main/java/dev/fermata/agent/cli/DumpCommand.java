package dev.fermata.agent.cli;

import dev.fermata.probes.internal.view.DumpView;
import java.nio.file.Files;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "dump",
        description = {
            "Takes a dump of a running JVM's threads and coroutines.",
            "The dump is JSON, for show and diff. At a terminal, what is wrong is also said on standard error.",
            Main.ATTACH_HELP
        },
        exitCodeList = {
            "0:The dump was taken, whatever it shows.",
            "2:Bad usage, or the JVM or the file could not be reached."
        },
        footer = {
            "  fermata dump 4711 --show         Says why it is stuck.",
            "  fermata dump 4711 -o first.json  Keeps the dump."
        })
final class DumpCommand implements Runnable {
    private static final long MAX_BYTES_SUMMED_UP = 16 << 20;
    private static final int MAX_FINDINGS = 5;

    @Parameters(paramLabel = "PID", description = Main.PID_HELP)
    private long pid;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FILE",
            description = "Where to write it. By default, standard output.")
    private String output = "-";

    @Option(
            names = "--show",
            description = "Prints it as show does, instead of as JSON. With -o, the file is written too.")
    private boolean show;

    @Override
    public void run() {
        try (AttachedJvm jvm = AttachedJvm.attach(pid)) {
            Path dump = jvm.takeDump();
            if (!show || !output.equals("-")) {
                DumpFiles.write(output, out -> Files.copy(dump, out));
            }
            if (show) {
                Terminal.draw(text -> DumpView.draw(DumpFiles.read(dump.toString()), false, text));
            } else if (Terminal.isInteractive() && dump.toFile().length() < MAX_BYTES_SUMMED_UP) {
                // Standard output stays pure JSON, also for a script that runs under a terminal.
                Terminal.drawOn(
                        System.err, text -> DumpView.drawSummary(DumpFiles.read(dump.toString()), MAX_FINDINGS, text));
            }
        }
    }
}
