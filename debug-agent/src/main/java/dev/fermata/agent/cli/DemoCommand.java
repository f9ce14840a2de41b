package dev.fermata.agent.cli;

import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.view.DumpView;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;

@Command(
        name = "demo",
        description = "Runs a small shop with two planted faults under the agent, and prints what its dump shows.")
final class DemoCommand implements Callable<Integer> {
    @Override
    public Integer call() throws IOException, InterruptedException {
        String classPath = System.getProperty("fermata.demoClassPath");
        if (classPath == null) {
            throw new UserError("the demo is part of Fermata's source tree. Run ./fermata demo there");
        }
        Path file = Files.createTempFile("fermata-demo-", ".json");
        try {
            int status = JavaProcess.run(List.of(
                    JavaProcess.dumpAtExit(file),
                    "-Dfermata.stderr=false",
                    "-cp",
                    classPath,
                    "example.shop.ShopService"));
            if (status != 0) {
                throw new UserError("the demo service ended with status " + status);
            }
            Dump dump = DumpFiles.read(file.toString());
            Terminal.draw(output -> {
                output.endLine();
                DumpView.draw(dump, false, output);
            });
            return 0;
        } finally {
            Files.deleteIfExists(file);
        }
    }
}
