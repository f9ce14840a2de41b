package dev.fermata.agent.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "run", description = "Runs a Java program under the agent, and passes on its exit status.")
final class RunCommand implements Callable<Integer> {
    @Option(names = "--dump", paramLabel = "FILE", description = "Writes a dump when the program ends, also by Ctrl-C.")
    private @Nullable String dump;

    @Parameters(
            paramLabel = "JAVA_ARGS",
            arity = "1..*",
            description = "What you would pass to java. Put -- before it.")
    private List<String> javaArguments = new ArrayList<>();

    @Override
    public Integer call() throws InterruptedException {
        Stream<String> own = dump == null ? Stream.of() : Stream.of(JavaProcess.dumpAtExit(DumpFiles.path(dump)));
        return JavaProcess.run(Stream.concat(own, javaArguments.stream()).toList());
    }
}
