package dev.fermata.agent.cli;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import com.sun.tools.attach.AgentInitializationException;
import com.sun.tools.attach.AgentLoadException;
import com.sun.tools.attach.AttachNotSupportedException;
import com.sun.tools.attach.VirtualMachine;
import dev.fermata.agent.mailbox.CommandMailbox;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Finds the agent in another JVM, and loads it only if it is not there: each loading prints warnings in that JVM. */
final class AgentLoading {
    private static final long TURN_NANOS = TimeUnit.SECONDS.toNanos(15);

    private AgentLoading() {}

    /** Returns a folder that the agent serves. */
    static CommandFolder connect(ProcessHandle process) throws IOException {
        Path lock = Path.of(System.getProperty("java.io.tmpdir"), "fermata-attach-" + process.pid());
        FileChannel turn = awaitTurn(lock);
        try (turn) {
            AttachCheck.requireSafe(process);
            VirtualMachine jvm = VirtualMachine.attach(String.valueOf(process.pid()));
            try {
                String inbox = jvm.getAgentProperties().getProperty(CommandMailbox.PROPERTY);
                return inbox != null ? CommandFolder.inInbox(seenFromHere(inbox, process)) : load(jvm);
            } finally {
                jvm.detach();
            }
        } catch (AttachNotSupportedException | AgentLoadException | AgentInitializationException e) {
            throw new UserError("cannot attach to process " + process.pid() + ": " + e.getMessage()
                    + ". It must allow attaching, and either dynamic agents or have been started with -javaagent");
        } finally {
            if (turn != null) {
                Files.deleteIfExists(lock);
            }
        }
    }

    /** Commands that attach at the same moment would each send a signal, and each load the agent. Null if there is no lock to be had. */
    private static @Nullable FileChannel awaitTurn(Path lock) {
        try {
            FileChannel channel = FileChannel.open(lock, CREATE, WRITE, NOFOLLOW_LINKS);
            for (long start = System.nanoTime();
                    channel.tryLock() == null && System.nanoTime() - start < TURN_NANOS; ) {
                LockSupport.parkNanos(CommandMailbox.POLL_NANOS);
            }
            return channel;
        } catch (IOException somebodyElses) {
            return null;
        }
    }

    private static CommandFolder load(VirtualMachine jvm)
            throws IOException, AgentLoadException, AgentInitializationException {
        String version = jvm.getSystemProperties().getProperty("java.specification.version", "");
        if (version.matches("1\\..*|9|1[0-6]")) {
            throw new UserError("process " + jvm.id() + " runs Java " + version + ", and the agent needs 17 or later");
        }
        CommandFolder folder = CommandFolder.temporary();
        jvm.loadAgent(JavaProcess.agentJar().toString(), CommandMailbox.optionsFor(folder.path()));
        return folder;
    }

    /** A service may have a {@code /tmp} of its own. */
    private static Path seenFromHere(String path, ProcessHandle process) {
        Path root = Path.of("/proc", String.valueOf(process.pid()), "root");
        Path theirs = Path.of(root + path);
        try {
            Path ours = Path.of(path);
            return Files.isSameFile(theirs.resolveSibling("."), ours.resolveSibling(".")) ? ours : theirs;
        } catch (IOException notLinux) {
            return Path.of(path);
        }
    }
}
