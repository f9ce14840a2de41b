package behaviour;

import static behaviour.KotlinPrograms.line;
import static behaviour.KotlinPrograms.usersFrames;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The server listens on loopback, and makes its own load of about a thousand requests. */
@Tag("thorough")
@Tag("anyJdk")
class KtorIT {
    @TempDir
    Path folder;

    /** Returns the findings of a whole run, from start to shutdown, having checked the tree of the requests that it held open. */
    private List<JsonNode> findingsOf(String engine, String handler) throws Exception {
        Path atExit = folder.resolve("exit.json");
        Process shop = new ProcessBuilder(Jvm.command(
                        Jvm.agent("dump=" + atExit),
                        "-cp",
                        KotlinPrograms.LATEST.classPath(),
                        "kotlinprograms.Shop",
                        engine,
                        handler,
                        Jvm.ROOT.resolve("README.md")))
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        try {
            assertThat(shop.inputReader().readLine()).isEqualTo("ready");
            Path live = folder.resolve("live.json");
            Jvm.fermata("dump", shop.pid(), "-o", live).succeeded();
            assertRequestsFormATree(Jvm.items(Dumps.read(live).get("coroutines")));
            String shown = Jvm.fermata("show", live).succeeded();
            assertThat(shown)
                    .contains(line("latest/Shop.kt", "stock"), "Folded: ")
                    .doesNotContain("selector#");
            assertThat(shown.lines().count())
                    .isLessThan(Jvm.fermata("show", "--all", live)
                            .succeeded()
                            .lines()
                            .count());
            shop.getOutputStream().close();
            assertThat(shop.waitFor()).isZero();
            return Jvm.items(Dumps.read(atExit).get("findings"));
        } finally {
            shop.destroyForcibly();
        }
    }

    private static void assertRequestsFormATree(List<JsonNode> entries) {
        Map<Long, JsonNode> byId = entries.stream()
                .collect(Collectors.toMap(entry -> entry.get("id").asLong(), entry -> entry));
        assertThat(entries)
                .filteredOn(entry -> entry.path("name").asText().equals("stock"))
                .hasSize(8)
                .allSatisfy(stock -> {
                    assertThat(usersFrames(stock)).startsWith(line("latest/Shop.kt", "stock"));
                    JsonNode request = byId.get(stock.get("parentId").asLong());
                    assertThat(request.at("/waitingOn/coroutineIds/0")).isEqualTo(stock.get("id"));
                    assertThat(usersFrames(request)).isNotEmpty();
                    assertThat(byId).containsKey(request.get("parentId").asLong());
                });
    }

    @Test
    void plantedBlockingHandlerIsTheOneFinding() throws Exception {
        assertThat(findingsOf("netty", "planted")).singleElement().satisfies(finding -> {
            assertThat(finding.get("message").asText()).startsWith("readText blocked NettyDispatcher");
            assertThat(usersFrames(finding)).startsWith(line("latest/Shop.kt", "planted"));
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"netty", "cio"})
    void repairedServerHasNoFinding(String engine) throws Exception {
        assertThat(findingsOf(engine, "repaired")).isEmpty();
    }

    /** CIO runs its handlers on IO, where they may block. */
    @ParameterizedTest
    @CsvSource({"netty, sleep unconfined detached default", "cio, default"})
    void faultsInHandlersAreFoundAndNothingElse(String engine, String blocking) throws IOException {
        List<String> lines = Stream.of(blocking.split(" ", -1))
                .map(comment -> line("latest/FaultyShop.kt", comment))
                .toList();
        try (Service shop = new Service(
                folder, Jvm.agent(""), "-cp", KotlinPrograms.LATEST.classPath(), "kotlinprograms.FaultyShop", engine)) {
            Map<String, List<JsonNode>> byKind = shop.awaitFindings(lines.size() + 2).stream()
                    .collect(
                            Collectors.groupingBy(finding -> finding.get("kind").asText()));
            assertThat(byKind).containsOnlyKeys("BLOCKING_CALL", "DEADLOCK", "STARVED_POOL");
            assertThat(byKind.get("BLOCKING_CALL"))
                    .allMatch(finding -> finding.get("count").asInt() == 1)
                    .map(finding -> usersFrames(finding).get(0))
                    .containsExactlyInAnyOrderElementsOf(lines);
        }
    }
}
