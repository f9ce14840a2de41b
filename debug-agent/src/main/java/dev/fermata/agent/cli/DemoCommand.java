package dev.fermata.agent.cli;

import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.timeline.format.TraceReader;
import dev.fermata.probes.internal.timeline.view.TimelinePage;
import dev.fermata.probes.internal.view.DumpView;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;

@Command(
        name = "demo",
        description = {
            "Runs a small shop with two planted faults, and prints what the agent finds.",
            "It also leaves a page of the shop's timeline, and says where. It works only as ./fermata in Fermata's source tree."
        },
        exitCodeList = {"0:The demo has run. Its faults are meant.", "2:Bad usage, or the demo could not run."},
        footer = {"  ./fermata demo"})
final class DemoCommand implements Callable<Integer> {
    @Override
    public Integer call() throws IOException, InterruptedException {
        String classPath = System.getProperty("fermata.demoClassPath");
        if (classPath == null) {
            throw new UserError("the demo is part of Fermata's source tree. Run ./fermata demo there");
        }
        Path folder = DumpFiles.path(System.getProperty("fermata.demoFolder", System.getProperty("java.io.tmpdir")))
                .toAbsolutePath();
        Path timeline = folder.resolve("fermata-demo.timeline.json");
        Path page = folder.resolve("fermata-demo.html");
        Path file = Files.createTempFile("fermata-demo-", ".json");
        try {
            int status = JavaProcess.run(List.of(
                    JavaProcess.writeAtExit("dump", file),
                    JavaProcess.writeAtExit("timeline", timeline),
                    "-Dfermata.stderr=false",
                    "-cp",
                    classPath,
                    "example.shop.ShopService"));
            if (status != 0) {
                throw new UserError("the demo service ended with status " + status);
            }
            Dump dump = DumpFiles.read(file.toString());
            Timeline recorded = TraceReader.read(timeline);
            DumpFiles.write(page.toString(), out -> TimelinePage.write(recorded, out));
            Terminal.draw(output -> {
                output.endLine();
                DumpView.draw(dump, false, output);
                output.endLine();
                output.line("To see it happen, open the timeline in a browser: " + page);
            });
            return 0;
        } finally {
            Files.deleteIfExists(file);
        }
    }
}
