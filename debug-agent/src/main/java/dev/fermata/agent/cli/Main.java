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
        description = "Shows what the coroutines of a JVM are doing.",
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
            TopCommand.class
        })
public final class Main {
    static final int CHECK_FAILED = 1;
    static final int BAD_INPUT = 2;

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
