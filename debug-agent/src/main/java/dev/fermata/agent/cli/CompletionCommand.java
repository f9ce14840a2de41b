package dev.fermata.agent.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
        name = "completion",
        description = {
            "Prints a script by which bash and zsh complete commands, options and files.",
            "One script serves both shells, and both fermata and ./fermata."
        },
        exitCodeList = {"0:The script was printed.", "2:Bad usage."},
        footer = {
            "  source <(fermata completion)        For this shell.",
            "  fermata completion > ~/.fermata.sh  For every shell, once ~/.bashrc or",
            "                                      ~/.zshrc has: source ~/.fermata.sh"
        })
final class CompletionCommand implements Runnable {
    /*
     * Picocli offers files only for arguments of type Path, and ours are text, since "-" is one. So the line that turns off the
     * shell's own completion of files is taken out. The shell also quotes odd names better than the script would.
     */
    private static final String TURNS_OFF_FILES = "(?m)^.*compopt \\+o default\\R";

    @Spec
    private @Nullable CommandSpec spec;

    @Override
    public void run() {
        String script = AutoComplete.bash("fermata", requireNonNull(spec).root().commandLine())
                .replaceAll(TURNS_OFF_FILES, "");
        DumpFiles.write("-", out -> out.write(script.getBytes(UTF_8)));
    }
}
