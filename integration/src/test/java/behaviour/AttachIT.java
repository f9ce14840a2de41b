package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.tools.attach.VirtualMachine;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import programs.Hosts;

/** What {@code dump} and {@code top} do to the process that they are aimed at, which is always one that the test has started. */
@EnabledOnOs(OS.LINUX)
@Tag("thorough")
class AttachIT {
    @TempDir
    Path folder;

    private Process host;

    private void start(ProcessBuilder builder) throws IOException {
        host = builder.directory(folder.toFile()).redirectErrorStream(true).start();
        assertThat(host.inputReader().lines().filter("ready"::equals).findFirst())
                .isPresent();
    }

    private static ProcessBuilder idleJvm(String... options) {
        return new ProcessBuilder(Jvm.command(
                Stream.concat(Stream.of(options), Stream.of("-cp", Jvm.CLASS_PATH, Hosts.class.getName(), "idle"))
                        .toArray()));
    }

    /** Lets the host end by itself, and returns what it has printed since it was ready. */
    private List<String> endUnharmed() throws Exception {
        host.getOutputStream().close();
        List<String> printed = host.inputReader().lines().toList();
        assertThat(host.waitFor()).isZero();
        return printed;
    }

    @AfterEach
    void stop() {
        host.destroyForcibly();
    }

    private void assertRefusedAndUnharmed(String cause) throws Exception {
        Jvm.fermata("dump", host.pid()).assertRefused(cause);
        assertThat(endUnharmed()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"-Xrs -XX:+DisableAttachMechanism", "-XX:+DisableAttachMechanism", "@options"})
    void jvmThatRefusesAttachingGetsNoSignal(String options) throws Exception {
        Files.writeString(folder.resolve("options"), "-XX:+DisableAttachMechanism\n");
        start(idleJvm(("-XX:-UsePerfData " + options).split(" ", -1)));
        assertRefusedAndUnharmed("-XX:+DisableAttachMechanism");
    }

    @Test
    void socketThatAKilledJvmHasLeftDoesNotHideTheRefusal() throws Exception {
        start(idleJvm("-XX:+DisableAttachMechanism"));
        Path stale = Path.of("/tmp/.java_pid" + host.pid());
        Files.deleteIfExists(stale);
        Files.createFile(stale);
        try {
            assertRefusedAndUnharmed("-XX:+DisableAttachMechanism");
        } finally {
            Files.delete(stale);
        }
    }

    @Test
    void jvmThatWouldDieOfTheSignalIsRefusedThoughNoOptionSaysSo() throws Exception {
        Files.writeString(folder.resolve("flags"), "+DisableAttachMechanism\n");
        start(idleJvm("-Xrs", "-XX:-UsePerfData", "-XX:Flags=flags"));
        assertRefusedAndUnharmed("does not catch the signal");
    }

    @Test
    void processThatIsOnlyCalledJavaAndCatchesTheSignalIsRefused() throws Exception {
        Path java = Files.copy(Path.of("/bin/sh").toRealPath(), folder.resolve("java"));
        start(new ProcessBuilder(java.toString(), "-c", "trap 'exit 9' QUIT; echo ready; read line; exit 0"));
        assertRefusedAndUnharmed("is not a JVM");
    }

    @Test
    void jvmWithReducedSignalsListensFromItsStart() throws Exception {
        start(idleJvm("-Xrs", "-XX:-UsePerfData"));
        assertThat(Jvm.fermata("dump", host.pid()).succeeded()).contains("fermata-dump");
        endUnharmed();
    }

    @Test
    void agentFromTheCommandLineIsNeverLoadedAgain() throws Exception {
        start(idleJvm(Jvm.agent(""), "-XX:-EnableDynamicAgentLoading"));
        assertThat(Jvm.fermata("dump", host.pid()).succeeded()).contains("fermata-dump");
        Jvm.fermata("top", host.pid(), "-n", 2, "--interval", "1ms").succeeded();
        assertThat(inbox()).doesNotExist();
        assertThat(endUnharmed()).isEmpty();
    }

    @Test
    @EnabledForJreRange(minVersion = 21, disabledReason = "JDK 17 loads agents in silence")
    void commandsThatComeTogetherOrLaterLoadTheAgentOnce() throws Exception {
        start(idleJvm());
        CompletableFuture<Jvm.Result> beside =
                CompletableFuture.supplyAsync(() -> Jvm.fermata("dump", host.pid()), task -> new Thread(task).start());
        Jvm.fermata("dump", host.pid()).succeeded();
        beside.get().succeeded();
        Jvm.fermata("top", host.pid(), "-n", 1).succeeded();
        assertThat(endUnharmed().stream().filter(line -> line.contains("has been loaded dynamically")))
                .hasSize(1);
    }

    @Test
    void inboxThatOthersCouldEnterIsNotUsed() throws Exception {
        start(idleJvm(Jvm.agent("")));
        Path inbox = Files.createDirectory(inbox());
        try {
            Files.setPosixFilePermissions(inbox, PosixFilePermissions.fromString("rwxrwxrwx"));
            assertRefusedAndUnharmed("is not a private folder");
        } finally {
            Files.delete(inbox);
        }
    }

    private Path inbox() throws Exception {
        VirtualMachine jvm = VirtualMachine.attach(String.valueOf(host.pid()));
        try {
            return Path.of(jvm.getAgentProperties().getProperty("dev.fermata.inbox"));
        } finally {
            jvm.detach();
        }
    }
}
