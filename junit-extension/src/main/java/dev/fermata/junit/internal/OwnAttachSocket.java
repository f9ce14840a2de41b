package dev.fermata.junit.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.management.ManagementFactory;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Loads an agent into this JVM through HotSpot's attach socket, on Linux. The attach API takes
 * three times as long. The JVM still decides whether it takes agents.
 */
final class OwnAttachSocket {
    private static final long SIGQUIT_BIT = 1 << 2;
    private static final long START_NANOS = TimeUnit.SECONDS.toNanos(5);

    private OwnAttachSocket() {}

    /**
     * Does nothing where this way is not known to be safe, so the caller must look whether the agent has come.
     *
     * @param helpersClassPath if it is not null, a small second JVM opens the socket, unless this one has used sockets. The first socket
     *     initialises the JDK's networking, which reads its properties once, and a test may yet want to set them.
     */
    static void tryToLoad(File agentJar, @Nullable String helpersClassPath) throws IOException, InterruptedException {
        if (!System.getProperty("os.name").equals("Linux")
                || !System.getProperty("java.vm.name").contains("Server VM")) {
            return;
        }
        long pid = ProcessHandle.current().pid();
        // HotSpot uses this folder whatever java.io.tmpdir says.
        File socket = new File("/tmp/.java_pid" + pid);
        if (!socket.exists() && !(takesTheSignal() && startListener(pid, socket))) {
            return;
        }
        if (helpersClassPath == null || hasUsedSockets()) {
            askToLoad(socket.getPath(), agentJar.getPath());
            return;
        }
        ProcessBuilder helper = new ProcessBuilder(
                System.getProperty("java.home") + "/bin/java",
                "-Xint",
                "-XX:+UseSerialGC",
                "-XX:-UsePerfData",
                "-Xmx32m",
                "-cp",
                helpersClassPath,
                OwnAttachSocket.class.getName(),
                socket.getPath(),
                agentJar.getPath());
        for (String options : List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS")) {
            helper.environment().remove(options);
        }
        helper.redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start()
                .waitFor();
    }

    /** The second JVM. It takes the paths of the socket and of the agent. */
    public static void main(String[] arguments) throws IOException {
        askToLoad(arguments[0], arguments[1]);
    }

    private static void askToLoad(String socket, String agentJar) throws IOException {
        try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
            String request = String.join("\0", "1", "load", "instrument", "false", agentJar, "");
            channel.write(ByteBuffer.wrap(request.getBytes(UTF_8)));
            // The answer ends when the agent has started.
            Channels.newInputStream(channel).readAllBytes();
        }
    }

    /** SIGQUIT ends a JVM that does not catch it, and makes one that refuses attaching print all its threads. */
    private static boolean takesTheSignal() throws IOException {
        for (String argument : ManagementFactory.getRuntimeMXBean().getInputArguments()) {
            if (argument.contains("+DisableAttachMechanism")) {
                return false;
            }
        }
        String status = textOf("/proc/self/status");
        int field = status.indexOf("SigCgt:");
        int end = status.indexOf('\n', field);
        return field >= 0 && (Character.digit(status.charAt(end - 1), 16) & SIGQUIT_BIT) != 0;
    }

    /** As one that reports to Gradle has. The JDK loads this library only once its networking is initialised. */
    private static boolean hasUsedSockets() throws IOException {
        return textOf("/proc/self/maps").contains("/libextnet.so");
    }

    /** Not through a channel, which would load the JDK's networking library. */
    private static String textOf(String path) throws IOException {
        try (InputStream in = new FileInputStream(path)) {
            return new String(in.readAllBytes(), ISO_8859_1);
        }
    }

    private static boolean startListener(long pid, File socket) throws IOException, InterruptedException {
        File request = new File("/tmp/.attach_pid" + pid);
        if (!request.createNewFile()) {
            // Another tool is attaching, and may take its file away before our signal arrives.
            return false;
        }
        try {
            if (new ProcessBuilder("/bin/sh", "-c", "kill -QUIT " + pid).start().waitFor() != 0) {
                return false;
            }
            for (long start = System.nanoTime(); !socket.exists() && System.nanoTime() - start < START_NANOS; ) {
                Thread.sleep(1);
            }
            return socket.exists();
        } finally {
            request.delete();
        }
    }
}
