package dev.fermata.agent.cli;

import dev.fermata.agent.mailbox.CommandMailbox;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.probes.internal.model.Plural;
import dev.fermata.probes.internal.model.TimeFormat;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "record",
        description = {
            "Records a timeline of what the coroutines of a running JVM do.",
            "Ctrl-C ends it early, and keeps what there is. Look at the file with show, or in Perfetto.",
            Main.ATTACH_HELP
        },
        exitCodeList = {"0:The timeline was written.", "2:Bad usage, or the JVM or the file could not be reached."},
        footer = {
            "  fermata record 4711 --for 30s -o timeline.json",
            "  fermata show timeline.json --html timeline.html"
        })
final class RecordCommand implements Runnable {
    private static final long LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long LOGGED_PROGRESS_NANOS = TimeUnit.SECONDS.toNanos(5);

    @Parameters(paramLabel = "PID", description = Main.PID_HELP)
    private long pid;

    @Option(names = "--for", paramLabel = "TIME", description = "How long, such as 500ms or 2m. By default, 10s.")
    private String time = "10s";

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FILE",
            description = "Where to write the timeline. By default, standard output, unless that is a terminal.")
    private String output = "-";

    @Option(
            names = "--events",
            paramLabel = "N",
            description =
                    "How many of the latest events are kept, as far as a sixth of that JVM's heap holds them. By default, ${DEFAULT-VALUE}.")
    private int events = CommandMailbox.DEFAULT_EVENTS;

    private final PrintStream progress = new PrintStream(System.err, true, Terminal.charset());
    private final CountDownLatch interrupted = new CountDownLatch(1);
    private final CountDownLatch done = new CountDownLatch(1);

    @Override
    public void run() {
        Duration length = UserError.time("--for", time);
        if (events < 1 || events > CommandMailbox.MAX_EVENTS) {
            throw new UserError("--events must be from 1 to " + CommandMailbox.MAX_EVENTS + ", but is " + events);
        }
        if (output.equals("-") && Terminal.isInteractive()) {
            throw new UserError("a timeline is too long for a terminal. Name a file with -o FILE");
        }
        try (AttachedJvm jvm = AttachedJvm.attach(pid)) {
            jvm.beforeInterruptedExit(this::endEarly);
            try {
                // The file is opened first, so that a bad name costs no recording.
                DumpFiles.write(output, out -> Files.copy(record(jvm, length), out));
                if (!output.equals("-")) {
                    progress.println(
                            "Wrote " + PlainText.of(output) + ". Pass it to fermata show, with --html OUT for a page.");
                }
            } finally {
                done.countDown();
            }
        }
    }

    private Path record(AttachedJvm jvm, Duration length) {
        jvm.startRecording(events);
        long start = System.nanoTime();
        progress.println("Recording process " + pid + " for " + TimeFormat.format(length.toMillis())
                + ". Ctrl-C ends it early.");
        boolean inPlace = Terminal.isInteractive();
        long told = 0;
        for (long spent = 0;
                spent < length.toNanos() && !jvm.hasStoppedRecording();
                spent = System.nanoTime() - start) {
            if (inPlace || spent - told >= Math.min(LOGGED_PROGRESS_NANOS, length.toNanos() / 4)) {
                told = spent;
                String line = TimeFormat.format(spent / 1_000_000) + ", " + Plural.count(jvm.eventsRecorded(), "event");
                progress.print(inPlace ? "\r" + line + "      " : line + System.lineSeparator());
            }
            if (await(interrupted, Math.min(LOOK_NANOS, length.toNanos() - spent))) {
                break;
            }
        }
        if (inPlace) {
            progress.println();
        }
        if (jvm.hasStoppedRecording()) {
            progress.println("Process " + pid + " has ended.");
        }
        return jvm.stopRecording();
    }

    private void endEarly() {
        interrupted.countDown();
        await(done, TimeUnit.MINUTES.toNanos(1));
    }

    private static boolean await(CountDownLatch latch, long nanos) {
        try {
            return latch.await(nanos, TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return true;
        }
    }
}
