package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import programs.SmallPrograms;

class CommandLineIT {
    private static final Path SAMPLES = Jvm.ROOT.resolve("probes/src/test/resources/dumps");

    @TempDir
    Path folder;

    private static void assertRefused(Jvm.Result result, String cause) {
        result.assertRefused(cause);
    }

    private static void assertShowsBothFaults(String output) {
        assertThat(output)
                .contains(
                        "DEADLOCK",
                        "Mutex(ledger)",
                        "BLOCKING_CALL  Files.readString blocked storefront",
                        "at example.shop.Catalog.priceOf(Catalog.java:");
    }

    @Test
    void demoFindsBothPlantedFaults() {
        String output = Jvm.java(
                        "-Dfermata.demoFolder=" + folder,
                        "-Dfermata.demoClassPath=" + Jvm.classPathOf("fermata-examples", "fermata-runtime"),
                        "-jar",
                        Jvm.AGENT_JAR,
                        "demo")
                .succeeded();
        assertShowsBothFaults(output);
        assertThat(output).contains("2 findings", "x customer-*").doesNotContain("\033", "fermata-exit");
        assertThat(output).endsWith(folder.resolve("fermata-demo.html") + System.lineSeparator());
        assertThat(folder.resolve("fermata-demo.html")).content().contains("Deadlock", "Blocking call");
        assertRefused(Jvm.fermata("demo"), "./fermata demo");
    }

    @Test
    void serviceStartedWithoutTheAgentCanBeDumpedAndWatched() throws Exception {
        Process service = new ProcessBuilder(Jvm.command(
                        "-cp",
                        Jvm.classPathOf("fermata-examples", "fermata-runtime"),
                        "example.shop.ShopService",
                        "serve"))
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        try {
            assertThat(service.inputReader().readLine()).contains("open");
            Path first = folder.resolve("first.json");
            Path second = folder.resolve("second.json");
            Jvm.fermata("dump", service.pid(), "-o", first).succeeded();
            String top = "";
            while (!top.contains("DEADLOCK") || !top.contains("BLOCKING_CALL")) {
                top = Jvm.fermata("top", service.pid(), "-n", 2, "--interval", "300ms")
                        .succeeded();
            }
            assertShowsBothFaults(top);
            Files.writeString(second, Jvm.fermata("dump", service.pid()).succeeded());
            assertThat(Jvm.fermata("diff", first, second).succeeded())
                    .containsPattern("Grew:\n.*customer-\\*.*room in Channel\\(orders\\)")
                    .contains("Has not moved:");
        } finally {
            service.destroyForcibly();
        }
    }

    @Test
    void processThatIsNoJvmIsRefusedAndUnharmed() throws IOException {
        Process other = new ProcessBuilder("cat").start();
        try {
            assertRefused(Jvm.fermata("dump", other.pid()), "is not a JVM");
            assertThat(other.isAlive()).isTrue();
        } finally {
            other.destroy();
        }
        other.onExit().join();
        assertRefused(Jvm.fermata("top", other.pid()), "there is no process");
    }

    @Test
    void runPassesOnArgumentsAndStatusAndWritesItsDump() {
        Path dump = folder.resolve("a=b, c.json");
        Jvm.Result result = Jvm.fermata(
                "run",
                "--dump",
                dump,
                "--",
                "-cp",
                Jvm.CLASS_PATH,
                SmallPrograms.class.getName(),
                "echo",
                "$HOME; x",
                "--dump");
        assertThat(result).isEqualTo(new Jvm.Result(7, "[echo, $HOME; x, --dump]\n", ""));
        assertThat(Dumps.read(dump).get("format").asText()).isEqualTo("fermata-dump");
    }

    @Test
    void showRefusesMissingEmptyAndBrokenFiles() throws IOException {
        assertRefused(Jvm.fermata("show", folder.resolve("absent\033[2J")), "absent\\u001b[2J: no such file");
        assertRefused(Jvm.fermata("show", Files.createFile(folder.resolve("empty"))), "it is empty");
        assertRefused(
                Jvm.fermata(
                        "show",
                        Files.writeString(folder.resolve("cut"), "{\"format\":\"fermata-dump\",\"coroutines\":[{")),
                "cut off at line 1");
        assertRefused(Jvm.fermata("show", folder), "it is a folder");
        assertRefused(Jvm.fermata("show"), "Missing required parameter");
        assertRefused(Jvm.fermata("show", "-", "--older-than", "5"), "--older-than must be");
    }

    @Test
    void checkFailsOnlyForFailingFindings() {
        assertThat(Stream.of("fermata-v1.json", "jcmd-jdk25.json", "kotlinx-1.11.txt")
                        .map(name -> Jvm.fermata("show", "--check", SAMPLES.resolve(name))
                                .status()))
                .containsExactly(1, 1, 0);
    }

    @Test
    void anyInputConvertsToOurFormatFromStandardInput() throws IOException {
        ProcessBuilder show = new ProcessBuilder(
                        Jvm.command("-jar", Jvm.AGENT_JAR, "show", "-", "--json", "--name", "WORKER"))
                .redirectInput(SAMPLES.resolve("kotlinx-1.11.txt").toFile());
        Path converted = Files.writeString(
                folder.resolve("converted.json"), Jvm.run(show).succeeded());
        assertThat(Jvm.fermata("show", converted).succeeded()).contains("3 x worker");
        assertRefused(Jvm.fermata("show", converted, "--html", converted), "would replace the dump");
    }
}
