package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The command line, given a timeline. */
class ShowTimelineIT {
    private static final Path SHOP = Jvm.ROOT.resolve("probes/src/test/resources/timelines/timeline-v1.json");

    @TempDir
    Path folder;

    @Test
    void checkFailsOnAFindingFromStandardInput() {
        Jvm.Result result = Jvm.run(new ProcessBuilder(Jvm.command("-jar", Jvm.AGENT_JAR, "show", "-", "--check"))
                .redirectInput(SHOP.toFile()));
        assertThat(result.status()).isEqualTo(1);
        assertThat(result.out())
                .startsWith("2 findings: blocking call, deadlock.")
                .contains("Longest waits");
    }

    @Test
    void filteredTimelineIsWrittenAsPageAndAsJson() {
        Path page = folder.resolve("page.html");
        assertThat(Jvm.fermata("show", SHOP, "--name", "render", "--json", "--html", page)
                        .succeeded())
                .startsWith("{\"format\":\"fermata-timeline\",\"version\":1")
                .contains("render#4")
                .doesNotContain("banner#7");
        assertThat(page).content().contains("Fermata timeline", "render#4").doesNotContain("banner#7");
    }

    @Test
    void whatIsOnlyForDumpsIsRefused() throws IOException {
        Jvm.fermata("show", SHOP, "--state", "ACTIVE").assertRefused("--state is only for dumps");
        Jvm.fermata("diff", SHOP, SHOP).assertRefused("it is a timeline");
        Path copy = Files.copy(SHOP, folder.resolve("copy.json"));
        Jvm.fermata("show", copy, "--html", copy).assertRefused("would replace the timeline itself");
    }
}
