package dev.fermata.agent.cli;

import dev.fermata.agent.mailbox.CommandMailbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Another JVM, whose agent answers requests for dumps and timelines through a {@link CommandMailbox}. */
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
        try {
            Files.deleteIfExists(inFolder(CommandMailbox.ANSWER));
        } catch (IOException e) {
            throw UserError.about("use", commandFolder.path(), e);
        }
        return ask(CommandMailbox.ANSWER, "dump");
    }

    /** Returns once the recording has begun. */
    void startRecording(int events) {
        startRecording(events, false);
    }

    private void startRecording(int events, boolean askedBefore) {
        Path request = inFolder(CommandMailbox.RECORD);
        try {
            Files.move(Files.writeString(inFolder(CommandMailbox.RECORD + ".new"), String.valueOf(events)), request);
            for (long start = System.nanoTime();
                    Files.exists(request);
                    LockSupport.parkNanos(CommandMailbox.POLL_NANOS)) {
                if (!process.isAlive() || System.nanoTime() - start > PICK_UP_NANOS / 10) {
                    // It may only be busy. One that gives dumps, and twice leaves this request, is of a release that
                    // cannot record.
                    if (!Files.deleteIfExists(request)) {
                        return;
                    }
                    takeDump();
                    if (askedBefore) {
                        throw new UserError("the agent in process " + process.pid()
                                + " is too old to record. Restart it with this agent, or with none");
                    }
                    startRecording(events, true);
                    return;
                }
            }
        } catch (IOException e) {
            throw UserError.about("use", commandFolder.path(), e);
        }
    }

    /** As the agent has last told. */
    long eventsRecorded() {
        try {
            return Long.parseLong(Files.readString(inFolder(CommandMailbox.PROGRESS)));
        } catch (IOException | NumberFormatException notYet) {
            return 0;
        }
    }

    /** Whether the JVM has ended the recording, by ending itself. */
    boolean hasStoppedRecording() {
        return Files.exists(inFolder(CommandMailbox.TIMELINE)) || !process.isAlive();
    }

    Path stopRecording() {
        return ask(CommandMailbox.TIMELINE, "timeline");
    }

    /** Ctrl-C then leaves the folder alone until the action has returned. */
    void beforeInterruptedExit(Runnable action) {
        commandFolder.beforeInterruptedExit(action);
    }

    private Path inFolder(String name) {
        return commandFolder.path().resolve(name);
    }

    private Path ask(String answerName, String what) {
        Path request = inFolder(CommandMailbox.REQUEST);
        Path answer = inFolder(answerName);
        Path error = inFolder(CommandMailbox.ERROR);
        try {
            if (!Files.exists(answer)) {
                Files.createFile(request);
            }
            for (long start = System.nanoTime();
                    !Files.exists(answer);
                    LockSupport.parkNanos(CommandMailbox.POLL_NANOS)) {
                if (Files.exists(error)) {
                    throw new UserError("process " + process.pid() + " could not write its " + what + ": "
                            + Files.readString(error));
                }
                if (!process.isAlive() && !Files.exists(answer)) {
                    throw new UserError("process " + process.pid() + " ended before it had written its " + what);
                }
                if (System.nanoTime() - start > (Files.exists(request) ? PICK_UP_NANOS : ANSWER_NANOS)) {
                    throw new UserError("process " + process.pid()
                            + " does not answer. Run this command as its user, and in its container if it has one");
                }
            }
            return answer;
        } catch (IOException e) {
            throw UserError.about("use", commandFolder.path(), e);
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
