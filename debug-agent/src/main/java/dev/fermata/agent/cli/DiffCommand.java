package dev.fermata.agent.cli;

import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.view.DiffView;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "diff", description = "Compares two dumps: what grew, and what has not moved.")
final class DiffCommand implements Runnable {
    @Parameters(index = "0", paramLabel = "OLD")
    private String older = "";

    @Parameters(index = "1", paramLabel = "NEW")
    private String newer = "";

    @Override
    public void run() {
        Dump before = DumpFiles.read(older);
        Dump after = DumpFiles.read(newer);
        Terminal.draw(output -> DiffView.draw(before, after, output));
    }
}
