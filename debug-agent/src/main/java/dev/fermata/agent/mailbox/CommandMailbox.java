package dev.fermata.agent.mailbox;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.internal.threads.DaemonThreads;
import dev.fermata.probes.internal.format.AtomicFile;
import dev.fermata.probes.internal.output.ToolWarnings;
import java.io.BufferedOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntFunction;

/**
 * How the command line gets dumps and timelines from an agent with no port: through a private folder for each command. It creates
 * {@link #REQUEST} there. The agent removes that, and answers with {@link #ANSWER} or {@link #ERROR}, each of which appears whole.
 *
 * <p>With {@link #RECORD} it starts a recording, of which the agent tells in {@link #PROGRESS}. The next answer is then {@link #TIMELINE}. A
 * recording ends with its command, however that ends.
 *
 * <p>The command that loads the agent names its folder in an option. Later ones make theirs in the inbox, whose name the
 * agent has published. The inbox exists only while a command runs, so a JVM that nobody asks leaves no file.
 */
public final class CommandMailbox {
    /** The agent option that names a command's folder. */
    public static final String OPTION = "serve";

    /** The agent property that names the inbox. */
    public static final String PROPERTY = "dev.fermata.inbox";

    public static final String REQUEST = "request";
    public static final String ANSWER = "dump.json";
    public static final String ERROR = "error.txt";

    /** It holds how many events the ring is to have. */
    public static final String RECORD = "record";

    /** It holds how many there have been. */
    public static final String PROGRESS = "progress";

    public static final String TIMELINE = "timeline.json";

    public static final int DEFAULT_EVENTS = 1 << 17;
    public static final int MAX_EVENTS = 1 << 24;

    /** The command line holds a lock on this file from before it appears. The system frees that however the process ends. */
    public static final String PRESENCE = "presence";

    public static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(20);
    private static final long IDLE_POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

    private final AtomicFile.Content dump;
    private final Set<Path> folders = ConcurrentHashMap.newKeySet();

    private final IntFunction<OpenRecording> recorder;

    /** Whoever removes one ends it: the mailbox's thread, or the exit's. */
    private final Map<Path, OpenRecording> recordings = new ConcurrentHashMap<>();

    /** Confined to the mailbox's thread. */
    private long progressToldNanos = System.nanoTime();

    /** A recording that goes on. */
    public interface OpenRecording {
        long events();

        void stopAndWrite(OutputStream out) throws IOException;

        /** It does nothing to one that has stopped. */
        void discard();
    }

    /** @param recorder starts a recording with a ring of so many events */
    public CommandMailbox(AtomicFile.Content dump, IntFunction<OpenRecording> recorder) {
        this.dump = dump;
        this.recorder = recorder;
    }

    /** Hands over what has been recorded, since the JVM is about to end. */
    public synchronized void endRecordings() {
        for (Path folder : recordings.keySet()) {
            try {
                handOverRecording(folder);
            } catch (IOException commandHasGone) {
                // Nobody is left to tell.
            }
        }
    }

    /** The agent's options that make it serve the folder. */
    public static String optionsFor(Path folder) {
        return OPTION + "=" + folder;
    }

    /** Starts the thread that answers, and returns the path of the inbox. Call it once. */
    public String open() {
        // A JVM that can be attached to has its own socket in /tmp, whatever its java.io.tmpdir is.
        File inbox = new File(
                        File.separatorChar == '/' ? "/tmp" : System.getProperty("java.io.tmpdir"),
                        "fermata-inbox-".concat(Long.toHexString(System.nanoTime() ^ System.currentTimeMillis() << 24)))
                .getAbsoluteFile();
        DaemonThreads.createService("fermata-dump-mailbox", () -> answerForEver(inbox))
                .start();
        return inbox.getPath();
    }

    /** Answers the requests in the folder, until its command has gone. */
    public void serve(Path folder) {
        folders.add(folder);
    }

    private void answerForEver(File inbox) {
        while (true) {
            LockSupport.parkNanos(folders.isEmpty() ? IDLE_POLL_NANOS : POLL_NANOS);
            Thread.interrupted();
            try {
                if (inbox.exists()) {
                    findCommands(inbox.toPath());
                }
                if (!folders.isEmpty()) {
                    serveFolders();
                }
            } catch (NoSuchFileException removed) {
                // The last command has just taken the inbox away.
            } catch (IOException | RuntimeException | LinkageError | VirtualMachineError failure) {
                ToolWarnings.once("The agent cannot read its inbox " + inbox + ": " + failure);
            }
        }
    }

    private void serveFolders() {
        for (Path folder : List.copyOf(folders)) {
            if (!answerIfAsked(folder)) {
                folders.remove(folder);
                Optional.ofNullable(recordings.remove(folder)).ifPresent(OpenRecording::discard);
            }
        }
        if (System.nanoTime() - progressToldNanos > IDLE_POLL_NANOS) {
            progressToldNanos = System.nanoTime();
            recordings.forEach(CommandMailbox::tellProgress);
        }
    }

    private static void tellProgress(Path folder, OpenRecording recording) {
        try {
            post(
                    folder.resolve(PROGRESS),
                    out -> out.write(Long.toString(recording.events()).getBytes(UTF_8)));
        } catch (IOException commandHasGone) {
            // The next look at its folder ends the recording.
        }
    }

    private void startRecording(Path folder) throws IOException {
        String events;
        try {
            events = Files.readString(folder.resolve(RECORD));
        } catch (NoSuchFileException takenBack) {
            return;
        }
        int wanted = events.matches("\\d{1,9}") ? Math.min(Integer.parseInt(events), MAX_EVENTS) : DEFAULT_EVENTS;
        // Whoever removes the request decides: the command takes back one that has waited too long.
        if (Files.deleteIfExists(folder.resolve(RECORD))) {
            tellProgress(folder, recordings.computeIfAbsent(folder, any -> recorder.apply(wanted)));
        }
    }

    private void findCommands(Path inbox) throws IOException {
        if (!PrivateFolders.isPrivate(inbox)) {
            return;
        }
        try (DirectoryStream<Path> found = Files.newDirectoryStream(inbox)) {
            for (Path folder : found) {
                if (Files.exists(folder.resolve(PRESENCE))) {
                    folders.add(folder);
                }
            }
        }
    }

    /** Returns whether the folder's command is still there. */
    private boolean answerIfAsked(Path folder) {
        try {
            if (!PrivateFolders.isPrivate(folder)) {
                return false;
            }
            if (hasGone(folder)) {
                PrivateFolders.delete(folder);
                return false;
            }
            if (Files.exists(folder.resolve(RECORD))) {
                startRecording(folder);
            }
            if (Files.deleteIfExists(folder.resolve(REQUEST))) {
                answer(folder);
            }
            return true;
        } catch (NoSuchFileException removed) {
            return false;
        } catch (IOException e) {
            ToolWarnings.once("The agent cannot use " + folder + " to hand over a dump: " + AtomicFile.explain(e));
            return false;
        }
    }

    private static boolean hasGone(Path folder) throws IOException {
        try (FileChannel presence = FileChannel.open(folder.resolve(PRESENCE), StandardOpenOption.WRITE)) {
            return presence.tryLock() != null;
        }
    }

    private void answer(Path folder) throws IOException {
        if (!handOverRecording(folder)) {
            postOrSayWhyNot(folder.resolve(ANSWER), dump);
        }
    }

    /** Returns false if the folder has none. It is synchronized, so that the JVM's exit waits for one that is being written. */
    private synchronized boolean handOverRecording(Path folder) throws IOException {
        OpenRecording recording = recordings.remove(folder);
        if (recording != null) {
            try {
                postOrSayWhyNot(folder.resolve(TIMELINE), recording::stopAndWrite);
            } finally {
                recording.discard();
            }
        }
        return recording != null;
    }

    private static void postOrSayWhyNot(Path file, AtomicFile.Content content) throws IOException {
        try {
            post(file, content);
        } catch (IOException | RuntimeException | LinkageError | VirtualMachineError failure) {
            post(file.resolveSibling(ERROR), out -> out.write(failure.toString().getBytes(UTF_8)));
        }
    }

    /** Unlike {@link AtomicFile#write}, it never makes the folder again, which would then be open to others. */
    private static void post(Path file, AtomicFile.Content content) throws IOException {
        Path draft = file.resolveSibling(file.getFileName() + ".draft");
        try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(draft), 1 << 16)) {
            content.writeTo(out);
        }
        Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    }
}
