package dev.fermata.agent.hooks.jdk;

import dev.fermata.agent.hooks.jdk.BlockingHook.Condition;
import java.util.List;

/**
 * Where the JDK blocks. Hooks sit as low as they can, where a call is sure to wait, so that one which need not wait is
 * quiet. Those higher up make one call of the user's count once. A hook's index is its number in woven code.
 */
public final class BlockingHookTable {
    /** An event loop's own wait. */
    public static final BlockingHook SELECT =
            BlockingHook.of("sun.nio.ch.SelectorImpl", "select", "network").onDemand();

    /** Stands for each method that the user has declared blocking. Its number is the one after the table's last. */
    public static final BlockingHook DECLARED = BlockingHook.of("", "", "declared");

    public static final List<BlockingHook> ALL = List.of(
            // The first five have the numbers that the bridge gives them.
            BlockingHook.of("java.lang.Thread", "sleep", "sleep", Condition.TIME_IS_POSITIVE),
            BlockingHook.of("java.lang.Object", "wait", "wait"),
            BlockingHook.of("java.io.FileDescriptor", "sync", "file"),
            BlockingHook.of(
                    "java.io.RandomAccessFile",
                    "open read readFully readLine write writeBytes writeChars setLength",
                    "file"),
            BlockingHook.of(
                    "java.util.concurrent.locks.LockSupport",
                    "park parkNanos parkUntil",
                    "park",
                    Condition.TIME_IS_POSITIVE),
            BlockingHook.of("java.io.FileInputStream", "open read readAllBytes readNBytes", "file"),
            BlockingHook.of("java.io.FileOutputStream", "open write", "file", Condition.FILE_UNLESS_CONSOLE),
            BlockingHook.of(
                    "java.io.PrintStream", "write writeln newLine flush", "console", Condition.STREAM_IS_CONSOLE),
            BlockingHook.of(
                    "java.io.File", "list listFiles delete mkdir mkdirs renameTo createNewFile createTempFile", "file"),
            BlockingHook.of(
                    "java.nio.file.Files",
                    "newInputStream newOutputStream newByteChannel newDirectoryStream newBufferedReader newBufferedWriter "
                            + "readAllBytes readAllLines readString lines write writeString list walk find copy move mismatch delete deleteIfExists "
                            + "createFile createDirectory createDirectories createTempFile createTempDirectory",
                    "file",
                    Condition.PATH_IS_ON_DISK),
            BlockingHook.of("java.nio.channels.FileChannel", "open", "file", Condition.PATH_IS_ON_DISK),
            BlockingHook.of(
                    "sun.nio.ch.FileChannelImpl", "read write force transferTo transferFrom truncate lock map", "file"),
            BlockingHook.of("java.nio.MappedByteBuffer", "force load", "file"),
            BlockingHook.of("sun.nio.fs.UnixDirectoryStream$UnixDirectoryIterator", "readNextEntry", "file")
                    .ifPresent(),
            BlockingHook.of("sun.nio.fs.WindowsDirectoryStream$WindowsDirectoryIterator", "readNextEntry", "file")
                    .ifPresent(),
            BlockingHook.of("sun.nio.ch.NioSocketImpl", "connect accept read write", "network")
                    .onDemand(),
            BlockingHook.of(
                            "sun.nio.ch.SocketChannelImpl",
                            "connect finishConnect read write blockingConnect blockingRead blockingWriteFully",
                            "network",
                            Condition.CHANNEL_IS_BLOCKING)
                    .onDemand(),
            BlockingHook.of(
                            "sun.nio.ch.ServerSocketChannelImpl",
                            "accept blockingAccept",
                            "network",
                            Condition.CHANNEL_IS_BLOCKING)
                    .onDemand(),
            BlockingHook.of(
                            "sun.nio.ch.DatagramChannelImpl",
                            "receive send read write blockingReceive blockingSend",
                            "network",
                            Condition.CHANNEL_IS_BLOCKING)
                    .onDemand(),
            BlockingHook.of("sun.nio.ch.SourceChannelImpl", "read", "network", Condition.CHANNEL_IS_BLOCKING)
                    .onDemand(),
            BlockingHook.of("sun.nio.ch.SinkChannelImpl", "write", "network", Condition.CHANNEL_IS_BLOCKING)
                    .onDemand(),
            SELECT,
            BlockingHook.of(
                    "java.net.InetAddress", "getAllByName0 getHostFromNameService getLocalHost isReachable", "network"),
            BlockingHook.of("jdk.internal.net.http.HttpClientFacade", "send", "network")
                    .onDemand(),
            BlockingHook.of("java.lang.ProcessBuilder", "start startPipeline", "process-start"));

    private BlockingHookTable() {}
}
