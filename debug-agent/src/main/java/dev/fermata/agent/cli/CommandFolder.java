package dev.fermata.agent.cli;

import dev.fermata.agent.mailbox.CommandMailbox;
import dev.fermata.agent.mailbox.PrivateFolders;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/** One command's private folder in the {@link CommandMailbox}. It is removed when the command ends, also by Ctrl-C. */
final class CommandFolder implements AutoCloseable {
    private static final int TRIES = 5;

    private final Path path;
    private final @Nullable Path inbox;
    private final FileChannel presence;
    private volatile Runnable lastAction = () -> {};

    private CommandFolder(Path path, @Nullable Path inbox) throws IOException {
        this.path = path;
        this.inbox = inbox;
        Path unlocked = path.resolve(CommandMailbox.PRESENCE + ".new");
        presence = FileChannel.open(unlocked, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        presence.lock();
        Files.move(unlocked, path.resolve(CommandMailbox.PRESENCE));
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            lastAction.run();
            close();
        }));
    }

    static CommandFolder temporary() throws IOException {
        return new CommandFolder(Files.createTempDirectory("fermata-"), null);
    }

    static CommandFolder inInbox(Path inbox) throws IOException {
        for (int left = TRIES; ; left--) {
            try {
                PrivateFolders.create(inbox);
                return new CommandFolder(Files.createTempDirectory(inbox, ""), inbox);
            } catch (NoSuchFileException removedByAnotherCommand) {
                if (left == 0) {
                    throw removedByAnotherCommand;
                }
            }
        }
    }

    void beforeInterruptedExit(Runnable action) {
        lastAction = action;
    }

    Path path() {
        return path;
    }

    @Override
    public synchronized void close() {
        try (presence) {
            PrivateFolders.delete(path);
            if (inbox != null) {
                Files.delete(inbox);
            }
        } catch (IOException goneOrInUse) {
            // Another command has its folder in the inbox. Anything else that is left is private, and temporary.
        }
    }
}
