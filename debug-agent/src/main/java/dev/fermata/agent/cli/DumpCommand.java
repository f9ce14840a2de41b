package dev.fermata.agent.cli;

import java.nio.file.Files;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "dump", description = "Takes a JSON dump from a running JVM, attaching the agent if need be.")
final class DumpCommand implements Runnable {
    @Parameters(paramLabel = "PID")
    private long pid;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FILE",
            description = "Where to write it. By default, standard output.")
    private String output = "-";

    @Override
    public void run() {
        try (AttachedJvm jvm = AttachedJvm.attach(pid)) {
            Path dump = jvm.takeDump();
            DumpFiles.write(output, out -> Files.copy(dump, out));
        }
    }
}
