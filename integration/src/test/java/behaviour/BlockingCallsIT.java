package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import programs.BlockingCalls;
import programs.HarmlessCalls;

@Tag("thorough")
class BlockingCallsIT {
    private static final String ALLOWED = "allow=programs.HarmlessCalls.Cache#new,programs.HarmlessCalls$Cache#load";

    @TempDir
    Path folder;

    private String output;

    private List<JsonNode> findings(String options, Object... program) {
        Path dump = folder.resolve("dump.json");
        Jvm.Result result = HookLoads.javaWithNone(
                folder,
                Stream.concat(
                                Stream.of(
                                        Jvm.agent("stderr=false,dump=" + dump + "," + options), "-cp", Jvm.CLASS_PATH),
                                Stream.of(program))
                        .toArray());
        output = result.succeeded();
        assertThat(result.err()).doesNotContain("[fermata]", "warning");
        return Jvm.items(Dumps.read(dump).get("findings"));
    }

    @Test
    void everySortIsCaughtAndNamedAsTheUserWroteIt() {
        List<JsonNode> findings = findings("launchSites=false", BlockingCalls.class.getName(), "default", folder);
        List<String> seen = findings.stream()
                .map(finding -> {
                    assertThat(finding.get("stack").get(0).asText()).startsWith("programs.BlockingCalls.lambda");
                    String name = finding.get("coroutineName").asText();
                    return finding.get("message").asText().replaceFirst(" blocked Default for .*\\d.* m?s$", "")
                            + name.substring(name.indexOf('|'));
                })
                .toList();
        assertThat(seen)
                .containsExactlyInAnyOrderElementsOf(output.lines().toList())
                .hasSizeGreaterThan(50);
    }

    @ParameterizedTest
    @ValueSource(strings = {"io", "marked"})
    void nothingCountsOnADispatcherMeantForBlocking(String dispatcher) {
        assertThat(findings("launchSites=false", BlockingCalls.class.getName(), dispatcher, folder))
                .isEmpty();
    }

    @Test
    void harmlessCallsAreQuiet() {
        assertThat(findings(ALLOWED, HarmlessCalls.class.getName())).isEmpty();
    }

    @Test
    void quietListCanBeSwitchedOffEntryByEntry() {
        Function<String, List<String>> namesWith = options -> findings(options, HarmlessCalls.class.getName()).stream()
                .map(finding -> finding.path("coroutineName").asText())
                .distinct()
                .toList();
        assertThat(namesWith.apply(ALLOWED + ",report=console+random")).containsExactlyInAnyOrder("console", "random");
        assertThat(namesWith.apply("report=static-initializers,class-loading,brief-contention"))
                .contains("class-loading", "static-initializers", "brief-contention", "allowed methods")
                .doesNotContain("console");
    }
}
