package dev.fermata.agent.cli;

import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.view.DiffView;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "diff",
        description = {
            "Compares dumps: what grew, and what has not moved.",
            "Take them some seconds apart, to tell a JVM that is stuck from one that is busy."
        },
        exitCodeList = {
            "0:They were compared, whether or not they differ.",
            "2:Bad usage, or two dumps could not be read."
        },
        footer = {
            "  fermata diff first.json second.json",
            "  fermata diff service.log             Compares the dumps in one log."
        })
final class DiffCommand implements Runnable {
    @Parameters(
            index = "0",
            paramLabel = "OLD",
            description = "The earlier dump, in any format that show reads. - is standard input.")
    private String older = "";

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "NEW",
            description = "The later dump. Without it, the dumps in OLD are compared.")
    private @Nullable String newer;

    @Override
    public void run() {
        List<Dump> dumps =
                newer == null ? DumpFiles.readAll(older) : List.of(DumpFiles.read(older), DumpFiles.read(newer));
        if (dumps.size() < 2) {
            throw new UserError(older + " has only one dump. Name a second file as NEW");
        }
        Terminal.draw(output -> DiffView.draw(dumps, output));
    }
}
