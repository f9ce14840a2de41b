package dev.fermata.agent.cli;

import dev.fermata.agent.mailbox.CommandMailbox;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "run",
        description = {
            "Runs a Java program under the agent.",
            "Findings, such as blocking calls and deadlocks, go to standard error as they happen."
        },
        exitCodeList = {"2:Bad usage, or java could not be started.", "any:Otherwise, the program's own status."},
        footer = {
            "  fermata run -- -jar service.jar",
            "  fermata run --dump exit.json -- -Dfermata.lockThreshold=20ms -cp out shop.Main",
            "  java -javaagent:fermata-agent.jar=dump=exit.json,stderr=false -jar service.jar",
            "",
            "The agent's options, as -Dfermata.NAME=VALUE or as in the last example:",
            "  dump=FILE                  Writes a dump at exit.",
            "  timeline=FILE              Records a timeline, and writes it at exit.",
            "  timelineEvents=" + CommandMailbox.DEFAULT_EVENTS + "      How many of the latest events that keeps.",
            "  stderr=true                Whether findings are printed.",
            "  launchSites=false          Whether each launch records its stack (slow).",
            "  eventLoops=true            Whether event loops are watched for blocking.",
            "  nonBlockingThreads=NAMES   More threads that must not block: ticker-*",
            "  blockingDispatchers=NAMES  Kotlin dispatchers that may block: db",
            "  allow=METHODS              Methods that may block: shop.Cache#load",
            "  blockingMethods=METHODS    Methods that count as blocking: shop.Codec#*",
            "  report=NAMES               Blocking that is quiet by default, such as",
            "                             class-loading, console or brief-contention.",
            "  lockThreshold=100ms        How long a lock may keep a coroutine waiting.",
            "  busyThreshold=1s           How long a coroutine may keep others waiting.",
            "  cancellingThreshold=5s     How long a cancelled coroutine may take to end.",
            "The values shown are the defaults. Commas separate NAMES and METHODS."
        })
final class RunCommand implements Callable<Integer> {
    @Option(names = "--dump", paramLabel = "FILE", description = "Writes a dump when the program ends, also by Ctrl-C.")
    private @Nullable String dump;

    @Option(
            names = "--timeline",
            paramLabel = "FILE",
            description = "Records a timeline, and writes it when the program ends.")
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
