package dev.fermata.agent.mailbox;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.probes.internal.findings.Complaints;
import dev.fermata.probes.internal.format.SafeFile;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * How the command line gets dumps from an agent with no port: through a private folder. It creates {@link #REQUEST}.
 * The agent removes that, and answers with {@link #ANSWER} or {@link #ERROR}, each of which appears whole.
 */
public final class DumpMailbox {
    /** The agent option that names the folder. */
    public static final String OPTION = "serve";

    public static final String REQUEST = "request";
    public static final String ANSWER = "dump.json";
    public static final String ERROR = "error.txt";

    /** The command line holds a lock on this file, which the system frees however that process ends. */
    public static final String PRESENCE = "presence";

    public static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    private DumpMailbox() {}

    /** The agent's options that make it serve the folder. */
    public static String optionsFor(Path folder) {
        return OPTION + "=" + folder;
    }

    /** Answers requests on a daemon thread, until the command line has gone. */
    public static void serve(Path folder, SafeFile.Content dump) {
        Thread thread = new Thread(null, () -> answerAll(folder, dump), "fermata-dump-mailbox", 0, false);
        thread.setDaemon(true);
        thread.start();
    }

    private static void answerAll(Path folder, SafeFile.Content dump) {
        try (FileChannel presence = FileChannel.open(folder.resolve(PRESENCE), StandardOpenOption.WRITE)) {
            while (presence.tryLock() == null) {
                if (Files.deleteIfExists(folder.resolve(REQUEST))) {
                    answer(folder, dump);
                }
                LockSupport.parkNanos(POLL_NANOS);
            }
        } catch (IOException e) {
            Complaints.once("The agent cannot use " + folder + " to hand over a dump: " + SafeFile.explain(e));
        }
    }

    private static void answer(Path folder, SafeFile.Content dump) throws IOException {
        try {
            SafeFile.write(folder.resolve(ANSWER), dump);
        } catch (IOException | RuntimeException | VirtualMachineError failure) {
            SafeFile.write(
                    folder.resolve(ERROR), out -> out.write(failure.toString().getBytes(UTF_8)));
        }
    }
}
