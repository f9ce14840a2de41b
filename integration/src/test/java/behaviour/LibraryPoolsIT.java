package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Services that have used up a library's pool, and are then attached to. */
@Tag("thorough")
@Tag("anyJdk")
class LibraryPoolsIT {
    @TempDir
    Path folder;

    private Service start(String library) throws IOException {
        return new Service(folder, "-cp", Servers.classPath(), "servers.Pools", library);
    }

    @ParameterizedTest
    @CsvSource({"hikari, connection", "commons, object", "http, connection"})
    void emptyPoolLeadsTheReportAndIsNoFinding(String library, String lent) throws IOException {
        try (Service service = start(library)) {
            String lead;
            do {
                assertThat(service.dump()).isEmpty();
                lead = service.check().succeeded().lines().findFirst().orElseThrow();
            } while (!lead.contains("as one of 3 threads, waits for a pooled "));
            assertThat(lead)
                    .startsWith("Held up: request-")
                    .contains("pooled " + lent, Servers.line("Pools", library), "not given back");
        }
    }

    @Test
    void guavasFuturesLeadToTheirRunnerOrTheirPool() throws IOException {
        try (Service service = start("guava")) {
            assertThat(service.awaitFindings(2))
                    .map(finding -> finding.get("kind").asText())
                    .containsExactlyInAnyOrder("DEADLOCK", "STARVED_POOL");
        }
    }
}
