package dev.fermata.agent.cli;

import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.view.DiffView;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "diff", description = "Compares two dumps: what grew, and what has not moved.")
final class DiffCommand implements Runnable {
    @Parameters(index = "0", paramLabel = "OLD")
    private String older = "";

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "NEW",
            description = "Without it, the dumps in OLD are compared.")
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
