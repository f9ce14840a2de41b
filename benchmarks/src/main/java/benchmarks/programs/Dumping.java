package benchmarks.programs;

import static dev.fermata.Coroutines.allowBlocking;
import static dev.fermata.Coroutines.awaitCancellation;
import static dev.fermata.Coroutines.currentJob;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.yieldNow;

import dev.fermata.Action;
import dev.fermata.CoroutineName;
import dev.fermata.probes.CoroutineProbes;
import dev.fermata.probes.internal.format.DumpReader;
import dev.fermata.probes.internal.view.DumpView;
import dev.fermata.probes.internal.view.TextOutput;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Prints the nanoseconds and the allocated bytes, for each coroutine, of writing a dump of so many and of showing it. */
public final class Dumping {
    private Dumping() {}

    public static void main(String[] arguments) throws IOException {
        int count = Integer.parseInt(arguments[0]);
        Path file = Files.createTempFile("dump", ".json");
        try {
            measure(100_000, file);
            System.out.println(measure(count, file));
        } finally {
            Files.delete(file);
        }
    }

    private static String measure(int count, Path file) throws IOException {
        String writing = runBlocking(() -> {
            for (int i = 0; i < count / 10; i++) {
                launch(CoroutineName.of("request-" + i), () -> {
                    for (int part = 1; part < 10; part++) {
                        launch(() -> awaitCancellation());
                    }
                });
            }
            yieldNow();
            yieldNow();
            String cost = costOf(count, () -> allowBlocking(() -> CoroutineProbes.dump(file)));
            currentJob().cancelChildren();
            return cost;
        });
        return writing + " "
                + costOf(count, () -> DumpView.draw(DumpReader.read(file), false, new TextOutput(line -> {}, false)));
    }

    private static String costOf(int count, Action<IOException> work) throws IOException {
        var threads = (com.sun.management.ThreadMXBean) java.lang.management.ManagementFactory.getThreadMXBean();
        Footprint.liveBytes();
        long bytes = threads.getCurrentThreadAllocatedBytes();
        long start = System.nanoTime();
        work.run();
        return (System.nanoTime() - start) / count + " " + (threads.getCurrentThreadAllocatedBytes() - bytes) / count;
    }
}
