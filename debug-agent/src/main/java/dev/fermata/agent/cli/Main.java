package dev.fermata.agent.cli;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.model.PlainText;
import java.io.PrintStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** Exit status: 0 if all is well, 1 if {@code --check} met a failing finding, 2 for bad usage or input. */
@Command(
        name = "fermata",
        description = "Says why a JVM is stuck or slow, be that threads, event loops or coroutines.",
        exitCodeListHeading = "%nExit status:%n",
        exitCodeList = {"0:All is well.", "1:show --check has met a failing finding.", "2:Bad usage or input."},
        footerHeading = "%nExamples:%n",
        footer = {
            "  fermata dump 4711 --show  Says why the JVM with that process id is stuck.",
            "  fermata show threads.txt  Says the same of a saved jstack.",
            "",
            "Each command has its own --help. This program's jar is also the agent, for",
            "java -javaagent:fermata-agent.jar, whose options are in fermata run --help."
        },
        mixinStandardHelpOptions = true,
        scope = ScopeType.INHERIT,
        versionProvider = Main.Version.class,
        subcommands = {
            DemoCommand.class,
            RunCommand.class,
            DumpCommand.class,
            RecordCommand.class,
            ShowCommand.class,
            DiffCommand.class,
            TopCommand.class,
            CompletionCommand.class
        })
public final class Main {
    static final int CHECK_FAILED = 1;
    static final int BAD_INPUT = 2;

    static final String PID_HELP = "The JVM's process id, as jps -l lists it.";
    static final String ATTACH_HELP =
            "Run it as that JVM's user, and inside its container. The JVM needs Java 17 or later, and no flag: the agent is attached if it is not there, and stays.";

    private Main() {}

    public static void main(String[] arguments) {
        CommandLine commandLine = new CommandLine(new Main())
                // "@file" is for the java command that run starts, and is a fine name for a dump.
                .setExpandAtFiles(false)
                .setParameterExceptionHandler((failure, given) -> complain(failure.getMessage() + ". See "
                        + failure.getCommandLine().getCommandSpec().qualifiedName() + " --help."))
                .setExecutionExceptionHandler((failure, command, parsed) ->
                        complain(failure instanceof UserError ? failure.getMessage() : failure.toString()));
        requireNonNull(commandLine.getSubcommands().get("run"))
                .setStopAtPositional(true)
                .setUnmatchedOptionsArePositionalParams(true);
        HeapRefusal refusal = new HeapRefusal();
        HeapWatch.start(refusal::exit);
        int status = BAD_INPUT;
        try {
            if (arguments.length == 0) {
                commandLine.usage(System.err);
            } else {
                status = commandLine.execute(arguments);
            }
        } catch (OutOfMemoryError e) {
            refusal.exit();
        }
        refusal.withdraw();
        System.exit(status);
    }

    private static int complain(@Nullable String message) {
        new PrintStream(System.err, true, Terminal.charset())
                .println("fermata: " + PlainText.of(String.valueOf(message)));
        return BAD_INPUT;
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"Fermata " + Main.class.getPackage().getImplementationVersion()};
        }
    }
}
