package dev.fermata.agent.cli;

import com.sun.tools.attach.AgentInitializationException;
import com.sun.tools.attach.AgentLoadException;
import com.sun.tools.attach.AttachNotSupportedException;
import com.sun.tools.attach.VirtualMachine;
import dev.fermata.agent.mailbox.DumpMailbox;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Another JVM, whose agent answers requests for dumps through a {@link DumpMailbox}. */
final class AttachedJvm implements AutoCloseable {
    private static final long PICK_UP_NANOS = TimeUnit.SECONDS.toNanos(30);
    private static final long ANSWER_NANOS = TimeUnit.MINUTES.toNanos(10);

    private final ProcessHandle process;
    private final Path folder;
    private final FileChannel presence;

    private AttachedJvm(ProcessHandle process) throws IOException {
        this.process = process;
        this.folder = Files.createTempDirectory("fermata-");
        this.presence = FileChannel.open(
                folder.resolve(DumpMailbox.PRESENCE), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        presence.lock();
        Runtime.getRuntime().addShutdownHook(new Thread(this::close));
    }

    static AttachedJvm attach(long pid) {
        if (ModuleLayer.boot().findModule("jdk.attach").isEmpty()) {
            throw new UserError("attaching needs a full JDK, and this java lacks the module jdk.attach");
        }
        ProcessHandle process = (pid > 0 ? ProcessHandle.of(pid) : Optional.<ProcessHandle>empty())
                .orElseThrow(() -> new UserError("there is no process " + pid));
        try {
            AttachedJvm jvm = new AttachedJvm(process);
            Loader.loadAgent(process, DumpMailbox.optionsFor(jvm.folder));
            return jvm;
        } catch (IOException e) {
            throw UserError.about("attach to", "process " + pid, e);
        }
    }

    /** A class apart, so that a Java without the attach API can still say so. */
    private static final class Loader {
        static void loadAgent(ProcessHandle process, String options) throws IOException {
            String pid = String.valueOf(process.pid());
            // Attaching sends a signal that would end any process but a JVM.
            if (VirtualMachine.list().stream().noneMatch(jvm -> jvm.id().equals(pid)) && !isSettledJava(process)) {
                throw new UserError("process " + pid + " is not a JVM that this user can see");
            }
            try {
                VirtualMachine jvm = VirtualMachine.attach(pid);
                try {
                    jvm.loadAgent(JavaProcess.agentJar().toString(), options);
                } finally {
                    jvm.detach();
                }
            } catch (AttachNotSupportedException | AgentLoadException | AgentInitializationException e) {
                throw new UserError("cannot attach to process " + pid + ": " + e.getMessage()
                        + ". It needs Java 17 or later, and must allow attaching and dynamic agents");
            }
        }

        /** A JVM that publishes no performance data is not listed, and handles the signal once it has started. */
        private static boolean isSettledJava(ProcessHandle process) {
            ProcessHandle.Info info = process.info();
            return info.command()
                            .filter(command -> command.matches(".*[/\\\\]javaw?(\\.exe)?"))
                            .isPresent()
                    && info.startInstant()
                            .filter(start -> start.plusSeconds(2).isBefore(Instant.now()))
                            .isPresent();
        }
    }

    /** The file is there until the next call. */
    Path takeDump() {
        Path request = folder.resolve(DumpMailbox.REQUEST);
        Path answer = folder.resolve(DumpMailbox.ANSWER);
        Path error = folder.resolve(DumpMailbox.ERROR);
        try {
            Files.deleteIfExists(answer);
            Files.createFile(request);
            for (long start = System.nanoTime(); !Files.exists(answer); LockSupport.parkNanos(DumpMailbox.POLL_NANOS)) {
                if (Files.exists(error)) {
                    throw new UserError(
                            "process " + process.pid() + " could not write its dump: " + Files.readString(error));
                }
                if (!process.isAlive()) {
                    throw new UserError("process " + process.pid() + " ended before it had written its dump");
                }
                if (System.nanoTime() - start > (Files.exists(request) ? PICK_UP_NANOS : ANSWER_NANOS)) {
                    throw new UserError("process " + process.pid()
                            + " does not answer. Run this command as its user, and in its container if it has one");
                }
            }
            return answer;
        } catch (IOException e) {
            throw UserError.about("use", folder, e);
        }
    }

    boolean endsWithin(Duration time) {
        return process.onExit()
                        .thenApply(ended -> true)
                        .completeOnTimeout(false, time.toMillis(), TimeUnit.MILLISECONDS)
                        .join()
                || !process.isAlive();
    }

    @Override
    public synchronized void close() {
        try {
            presence.close();
            if (Files.exists(folder)) {
                try (DirectoryStream<Path> files = Files.newDirectoryStream(folder)) {
                    for (Path file : files) {
                        Files.deleteIfExists(file);
                    }
                }
                Files.delete(folder);
            }
        } catch (IOException leftBehind) {
            // It is a private folder in the system's temporary one, and the command itself has done its work.
        }
    }
}
