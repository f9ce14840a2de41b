package conformance;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Random programs must give the traces that kotlinx.coroutines gave. {@code -Dfermata.scenarios=DIR} runs another set. */
class ConformanceTest {
    private static final Duration LIMIT = Duration.ofSeconds(20);
    private static final ObjectMapper JSON = new ObjectMapper();

    @TestFactory
    Stream<DynamicTest> scenarios() throws Exception {
        String chosen = System.getProperty("fermata.scenarios", "");
        Path folder = chosen.isBlank()
                ? Path.of(getClass().getResource("/conformance").toURI())
                : Path.of(chosen);
        List<DynamicTest> tests = new ArrayList<>();
        try (Stream<Path> files = Files.list(folder)) {
            for (Path file : files.filter(each -> each.toString().endsWith(".jsonl"))
                    .sorted()
                    .toList()) {
                for (String line : Files.readString(file)
                        .replace("\uFEFF", "")
                        .lines()
                        .filter(each -> !each.isBlank())
                        .toList()) {
                    JsonNode scenario = JSON.readTree(line);
                    tests.add(DynamicTest.dynamicTest(
                            scenario.get("id").asText(),
                            () -> org.junit.jupiter.api.Assertions.assertTimeoutPreemptively(
                                    LIMIT, () -> check(scenario))));
                }
            }
        }
        assertThat(tests).as("scenarios in %s", folder).isNotEmpty();
        return tests.stream();
    }

    private static void check(JsonNode scenario) {
        List<String> expected = new ArrayList<>();
        scenario.get("trace").forEach(line -> expected.add(line.asText()));
        List<String> actual = scenario.has("flow") ? FlowScenario.run(scenario) : JobScenario.run(scenario);
        for (int i = 0; i < Math.max(expected.size(), actual.size()); i++) {
            String wanted = i < expected.size() ? expected.get(i) : "the end of the trace";
            String got = i < actual.size() ? actual.get(i) : "the end of the trace";
            if (!wanted.equals(got)) {
                throw new AssertionError(
                        "%s differs at line %d: expected <%s> but got <%s>%nProgram: %s%nExpected: %s%nActual:   %s"
                                .formatted(
                                        scenario.get("id").asText(),
                                        i + 1,
                                        wanted,
                                        got,
                                        scenario.has("flow") ? scenario.get("flow") : scenario.get("program"),
                                        expected,
                                        actual));
            }
        }
    }
}
