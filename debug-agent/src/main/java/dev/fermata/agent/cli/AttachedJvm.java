package dev.fermata.agent.cli;

import dev.fermata.agent.mailbox.DumpMailbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Another JVM, whose agent answers requests for dumps through a {@link DumpMailbox}. */
final class AttachedJvm implements AutoCloseable {
    private static final long PICK_UP_NANOS = TimeUnit.SECONDS.toNanos(30);
    private static final long ANSWER_NANOS = TimeUnit.MINUTES.toNanos(10);

    private final ProcessHandle process;
    private final CommandFolder commandFolder;

    private AttachedJvm(ProcessHandle process, CommandFolder commandFolder) {
        this.process = process;
        this.commandFolder = commandFolder;
    }

    static AttachedJvm attach(long pid) {
        if (ModuleLayer.boot().findModule("jdk.attach").isEmpty()) {
            throw new UserError("attaching needs a full JDK, and this java lacks the module jdk.attach");
        }
        ProcessHandle process = (pid > 0 ? ProcessHandle.of(pid) : Optional.<ProcessHandle>empty())
                .orElseThrow(() -> new UserError("there is no process " + pid));
        try {
            return new AttachedJvm(process, AgentLoading.connect(process));
        } catch (IOException e) {
            throw UserError.about("attach to", "process " + pid, e);
        }
    }

    /** The file is there until the next call. */
    Path takeDump() {
        Path folder = commandFolder.path();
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
    public void close() {
        commandFolder.close();
    }
}
