package dev.fermata.agent.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.sun.tools.attach.VirtualMachine;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether attaching is safe. It sends SIGQUIT, which ends a process that does not expect it, and makes a JVM
 * that refuses attaching print all its threads into its log.
 */
final class AttachCheck {
    private static final long SIGQUIT_BIT = 1 << 2;

    /** So long after its start a process may still be a launcher, or a JVM that has not yet set its handlers. */
    private static final Duration STARTING = Duration.ofSeconds(2);

    private static final String NO_JVM = "is not a JVM that this user can see";
    private static final String TURNED_OFF = "was started with -XX:+DisableAttachMechanism. "
            + "Start it without that, or with the agent's option dump=FILE";

    private AttachCheck() {}

    /** Throws unless the process is a JVM that will take the request. */
    static void requireSafe(ProcessHandle process) throws IOException {
        String obstacle = obstacle(process);
        while (obstacle != null && !obstacle.equals(TURNED_OFF) && process.isAlive() && isStarting(process)) {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50));
            obstacle = obstacle(process);
        }
        if (obstacle != null) {
            throw new UserError("process " + process.pid() + " " + obstacle);
        }
    }

    private static boolean isStarting(ProcessHandle process) {
        return process.info()
                .startInstant()
                .filter(start -> Duration.between(start, Instant.now()).abs().compareTo(STARTING) < 0)
                .isPresent();
    }

    private static @Nullable String obstacle(ProcessHandle process) throws IOException {
        Path proc = Path.of("/proc", String.valueOf(process.pid()));
        try {
            return Files.exists(Path.of("/proc/self/maps")) ? onLinux(proc) : elsewhere(process);
        } catch (AccessDeniedException other) {
            return "belongs to another user, or has more privileges. Run this command as its user";
        }
    }

    private static @Nullable String onLinux(Path proc) throws IOException {
        List<String> status = Files.readAllLines(proc.resolve("status"), ISO_8859_1);
        try (Stream<String> mapped = Files.lines(proc.resolve("maps"), ISO_8859_1)) {
            if (mapped.noneMatch(line -> line.contains("/libjvm.so"))) {
                return NO_JVM;
            }
        }
        if (!last(status, "Tgid").equals(last(status, "Pid"))) {
            return "is only a thread of process " + last(status, "Tgid");
        }
        String user = last(status, "Uid");
        if (!user.equals(last(Files.readAllLines(Path.of("/proc/self/status"), ISO_8859_1), "Uid"))) {
            return "belongs to the user with the id " + user + ". Run this command as that user";
        }
        if (last(status, "State").contains("stop")) {
            return "is stopped. Continue it first";
        }
        String innerPid = last(status, "NSpid");
        Path socket = proc.resolve("root/tmp/.java_pid" + (innerPid.isEmpty() ? last(status, "Pid") : innerPid));
        if (turnsAttachingOff(optionsOf(proc)) && !answers(socket)) {
            return TURNED_OFF;
        }
        if (Files.exists(socket)) {
            // It listens already, so no signal is sent.
            return null;
        }
        return (Long.parseUnsignedLong(last(status, "SigCgt"), 16) & SIGQUIT_BIT) != 0
                ? null
                : "does not listen for attaching, and does not catch the signal that would ask it to, as with -Xrs";
    }

    /** A JVM that refuses attaching does not remove the socket that a killed one with the same id has left. */
    private static boolean answers(Path socket) {
        try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
            return channel.isConnected();
        } catch (IOException absentOrStale) {
            return false;
        }
    }

    /** The last word of a line of {@code /proc/PID/status}, or nothing. */
    private static String last(List<String> status, String field) {
        return status.stream()
                .filter(line -> line.startsWith(field + ":"))
                .map(line -> line.replaceFirst(".*\\s", ""))
                .findFirst()
                .orElse("");
    }

    /** In the order in which the JVM applies them. */
    private static List<String> optionsOf(Path proc) throws IOException {
        List<String> environment = entriesOf(proc.resolve("environ"));
        List<String> given = new ArrayList<>(wordsOf(environment, "JAVA_TOOL_OPTIONS"));
        given.addAll(wordsOf(environment, "JDK_JAVA_OPTIONS"));
        given.addAll(entriesOf(proc.resolve("cmdline")));
        given.addAll(wordsOf(environment, "_JAVA_OPTIONS"));
        return given.stream().flatMap(option -> withItsFile(option, proc)).toList();
    }

    private static Stream<String> withItsFile(String option, Path proc) {
        String name = option.replaceFirst("^(@|-XX:VMOptionsFile=)", "");
        try {
            Path file = proc.resolve((name.startsWith("/") ? "root" : "cwd/") + name);
            if (!name.equals(option) && Files.isRegularFile(file)) {
                return words(Files.readString(file, ISO_8859_1).replaceAll("#.*", ""));
            }
        } catch (IOException | InvalidPathException unreadable) {
            // The check of the signal's handler still keeps the process alive.
        }
        return Stream.of(option);
    }

    private static List<String> entriesOf(Path file) throws IOException {
        return List.of(Files.readString(file, ISO_8859_1).split("\0", -1));
    }

    private static List<String> wordsOf(List<String> environment, String variable) {
        return environment.stream()
                .filter(entry -> entry.startsWith(variable + "="))
                .flatMap(entry -> words(entry.substring(variable.length() + 1)))
                .toList();
    }

    private static Stream<String> words(String text) {
        return Stream.of(text.split("[\\s\"']+", -1));
    }

    private static boolean turnsAttachingOff(List<String> options) {
        return options.lastIndexOf("-XX:+DisableAttachMechanism") > options.lastIndexOf("-XX:-DisableAttachMechanism");
    }

    /** A JVM that publishes performance data says there whether it can be attached to. Of any other only its command is known. */
    private static @Nullable String elsewhere(ProcessHandle process) {
        String pid = String.valueOf(process.pid());
        if (VirtualMachine.list().stream().anyMatch(jvm -> jvm.id().equals(pid))) {
            return null;
        }
        ProcessHandle.Info info = process.info();
        if (turnsAttachingOff(info.arguments().map(List::of).orElse(List.of()))) {
            return TURNED_OFF;
        }
        boolean isJava = info.command()
                .filter(command -> command.matches(".*[/\\\\]javaw?(\\.exe)?"))
                .isPresent();
        return isJava && !isStarting(process) ? null : NO_JVM;
    }
}
