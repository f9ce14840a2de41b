package dev.fermata.agent.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "run", description = "Runs a Java program under the agent, and passes on its exit status.")
final class RunCommand implements Callable<Integer> {
    @Option(names = "--dump", paramLabel = "FILE", description = "Writes a dump when the program ends, also by Ctrl-C.")
    private @Nullable String dump;

    @Option(names = "--timeline", paramLabel = "FILE", description = "Records a timeline, and writes it then too.")
    private @Nullable String timeline;

    @Parameters(
            paramLabel = "JAVA_ARGS",
            arity = "1..*",
            description = "What you would pass to java. Put -- before it.")
    private List<String> javaArguments = new ArrayList<>();

    @Override
    public Integer call() throws InterruptedException {
        List<String> arguments = new ArrayList<>();
        if (dump != null) {
            arguments.add(JavaProcess.writeAtExit("dump", DumpFiles.path(dump)));
        }
        if (timeline != null) {
            arguments.add(JavaProcess.writeAtExit("timeline", DumpFiles.path(timeline)));
        }
        arguments.addAll(javaArguments);
        return JavaProcess.run(arguments);
    }
}
