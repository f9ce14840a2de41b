package dev.fermata.agent.hooks.jdk;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.channels.SelectableChannel;
import java.nio.file.Path;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The methods of one JDK class that block in one way.
 *
 * @param owner the class's internal name
 * @param sort what the runtime is told that the call is
 */
public record BlockingHook(String owner, Set<String> methods, String sort, Condition condition, Presence presence) {
    /** Whether the agent loads the class as it starts, to prove the hook. */
    public enum Presence {
        ALWAYS,
        /** A JDK may lack the class, being for another system. */
        OPTIONAL,
        /** The class is large, many programs never use it, and no transformer would be the first to. It is proved once it is loaded. */
        ON_DEMAND
    }

    /** When a hooked method really blocks, judged by one value that the woven code passes along. */
    public enum Condition {
        ALWAYS,
        /** By a last argument of type long. The bridge checks it, since event loops park for no time after every task. */
        TIME_IS_POSITIVE,
        /** By a first argument of type Path: a file system in memory does not block. */
        PATH_IS_ON_DISK,
        /** By the receiver. */
        CHANNEL_IS_BLOCKING,
        /** By the receiver. The call is then of the sort "console", and otherwise of the hook's own. */
        FILE_UNLESS_CONSOLE,
        /** By the receiver. */
        STREAM_IS_CONSOLE
    }

    public static BlockingHook of(String owner, String methods, String sort) {
        return of(owner, methods, sort, Condition.ALWAYS);
    }

    static BlockingHook of(String owner, String methods, String sort, Condition condition) {
        return new BlockingHook(
                owner.replace('.', '/'), Set.of(methods.split(" ", -1)), sort, condition, Presence.ALWAYS);
    }

    public BlockingHook ifPresent() {
        return new BlockingHook(owner, methods, sort, condition, Presence.OPTIONAL);
    }

    public BlockingHook onDemand() {
        return new BlockingHook(owner, methods, sort, condition, Presence.ON_DEMAND);
    }

    /** Null if the call does not block this time. */
    public @Nullable String sortFor(@Nullable Object subject) {
        return switch (condition) {
            case ALWAYS, TIME_IS_POSITIVE -> sort;
            case PATH_IS_ON_DISK ->
                subject instanceof Path path && path.getClass().getModule() != Object.class.getModule() ? null : sort;
            case CHANNEL_IS_BLOCKING ->
                subject instanceof SelectableChannel channel && !channel.isBlocking() ? null : sort;
            case FILE_UNLESS_CONSOLE -> isConsole(subject) ? "console" : sort;
            case STREAM_IS_CONSOLE -> subject == System.out || subject == System.err ? sort : null;
        };
    }

    private static boolean isConsole(@Nullable Object subject) {
        try {
            return subject instanceof FileOutputStream stream
                    && (stream.getFD() == FileDescriptor.out || stream.getFD() == FileDescriptor.err);
        } catch (IOException noDescriptor) {
            return false;
        }
    }

    public String doesNotWork(Set<String> onMethods, String reason) {
        return "The hook on " + owner.replace('/', '.') + "." + String.join("|", new TreeSet<>(onMethods))
                + " does not work (" + reason + "), so such calls are not reported.";
    }
}
