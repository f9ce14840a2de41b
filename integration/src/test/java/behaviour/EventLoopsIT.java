package behaviour;

import static behaviour.Servers.classPath;
import static behaviour.Servers.line;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each server listens on loopback, and makes its own load of some forty requests. */
@Tag("thorough")
class EventLoopsIT {
    @TempDir
    Path folder;

    /** The findings of a whole run, by their lines. */
    private Map<String, JsonNode> findingsOf(String options, String program, String mode) throws IOException {
        Path dump = folder.resolve("exit.json");
        HookLoads.javaWithNone(
                        folder,
                        Jvm.agent("dump=" + dump + options),
                        "-Djava.awt.headless=true",
                        "-cp",
                        classPath(),
                        "servers." + program,
                        mode)
                .succeeded();
        return Jvm.items(Dumps.read(dump).get("findings")).stream()
                .collect(Collectors.toMap(
                        finding -> finding.at("/stack/0").asText().replaceFirst(".*\\(", "("), finding -> finding));
    }

    private static void assertFinding(JsonNode finding, String call, String remedy) {
        assertThat(finding.get("message").asText()).contains(call + " blocked ");
        assertThat(finding.get("remedy").asText()).contains(remedy);
        assertThat(finding.get("count").asInt()).as("%s", finding).isEqualTo(1);
    }

    /** The same calls have been made on the pool for blocking before, five times each. */
    @Tag("anyJdk")
    @ParameterizedTest
    @CsvSource({"WebFluxShop, boundedElastic", "VertxShop, executeBlocking", "UndertowShop, BlockingHandler"})
    void eachPlantedCallIsOneFindingAndThereIsNoOther(String server, String remedy) throws IOException {
        Map<String, String> calls = Map.of(
                "sleep",
                "Thread.sleep",
                "file",
                "Files.readString",
                "query",
                "Statement.executeQuery",
                "http",
                "HttpClient.send",
                "future",
                "CompletableFuture.join");
        Map<String, JsonNode> findings = findingsOf("", server, "planted");
        assertThat(findings)
                .containsOnlyKeys(
                        calls.keySet().stream().map(how -> line("Shop", how)).toList());
        calls.forEach((how, call) -> assertFinding(findings.get(line("Shop", how)), call, remedy));
    }

    @Tag("anyJdk")
    @ParameterizedTest
    @ValueSource(strings = {"WebFluxShop", "VertxShop", "UndertowShop"})
    void hungServerIsExplainedAfterALateAttach(String server) throws IOException {
        try (Service shop = new Service(folder, "-cp", classPath(), "servers." + server, "hung")) {
            Path stacks = folder.resolve("jstack.txt");
            Files.writeString(
                    stacks,
                    Jvm.run(new ProcessBuilder(
                                    Path.of(System.getProperty("java.home"), "bin", "jstack")
                                            .toString(),
                                    "-l",
                                    String.valueOf(shop.pid())))
                            .succeeded());
            assertThat(Jvm.fermata("show", stacks).succeeded())
                    .contains("DEADLOCK", "BLOCKING_CALL  CountDownLatch.await blocks ", line("Shop", "hang"));

            assertThat(shop.awaitFindings(3))
                    .map(finding -> finding.get("kind").asText())
                    .containsExactlyInAnyOrder("BLOCKING_CALL", "DEADLOCK", "STARVED_POOL");
            assertThat(shop.check().out())
                    .startsWith("Cause: ")
                    .contains("CountDownLatch.await blocked ", line("Shop", "hang"), "Folded: ");
        }
    }

    @Test
    void everyKindOfLoopHasItsOwnRemedyAndPoolsForBlockingAreQuiet() throws IOException {
        Map<String, JsonNode> findings =
                findingsOf(",nonBlockingThreads=ticker-*,blockingMethods=servers.Loops.Scanner#scan", "Loops", "");
        assertThat(findings).hasSize(7);
        assertFinding(findings.get(line("Loops", "netty")), "LockSupport.parkNanos", "DefaultEventExecutorGroup");
        assertFinding(findings.get(line("Loops", "blockingGet")), "Single.blockingGet", "DefaultEventExecutorGroup");
        assertFinding(findings.get(line("Loops", "declared")), "Scanner.scan", "DefaultEventExecutorGroup");
        assertFinding(findings.get(line("Loops", "reactor")), "LockSupport.parkNanos", "boundedElastic");
        assertFinding(findings.get(line("Loops", "rxjava")), "LockSupport.parkNanos", "Schedulers.io()");
        assertFinding(findings.get(line("Loops", "swing")), "Mono.block", "SwingWorker");
        assertFinding(findings.get(line("Loops", "named")), "LockSupport.parkNanos", "a thread that may block");
    }

    @Tag("anyJdk")
    @Test
    void loopsCanBeLeftAlone() throws IOException {
        assertThat(findingsOf(",eventLoops=false", "Loops", "")).isEmpty();
    }
}
