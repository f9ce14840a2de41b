package behaviour;

import static behaviour.KotlinPrograms.line;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Tag("thorough")
class KotlinJUnitIT {
    @TempDir
    Path folder;

    private Jvm.Result launch(KotlinPrograms programs, String testClass) {
        return programs.runTests(folder, testClass);
    }

    @Test
    void treeIsTakenBeforeRunTestCancelsIt() {
        assertThat(launch(KotlinPrograms.LATEST, "TimeoutSample").out())
                .contains(" 1 tests failed", "DEADLOCK", "held by test#", line("latest/TimeoutSample.kt", "cycle"))
                .doesNotContain("at kotlinx.");
    }

    @ParameterizedTest
    @MethodSource("behaviour.KotlinPrograms#all")
    void kotlinxsRunTestFailsOnBlockingAndShowsItsTreeOnAHang(KotlinPrograms programs) {
        Jvm.Result result = launch(programs, "KotlinSamples");
        assertThat(result.out()).as(result.err()).contains(" 4 tests successful", " 4 tests failed");
        assertThat(result.err()).doesNotContain("[fermata]");
        Function<String, String> report = test -> KotlinPrograms.reportOf(result, test);
        String file = "common/KotlinSamples.kt";
        assertThat(report.apply("blocksInItsBody"))
                .containsOnlyOnce("BLOCKING_CALL")
                .contains("Thread.sleep blocked Test", line(file, "body"));
        assertThat(report.apply("blocksOnAnotherThread"))
                .containsOnlyOnce("BLOCKING_CALL")
                .contains("Thread.sleep blocked Default", line(file, "pool"));
        assertThat(report.apply("hangsUntilOurLimit"))
                .contains("limit of 2 s", "forgotten#", "waits for deferred#", line(file, "forgotten"))
                .doesNotContain("abandoned", "BLOCKING_CALL");
        assertThat(report.apply("hangsUntilItsOwnLimit"))
                .contains("After waiting for", "abandoned#", "waits for its cancellation", line(file, "abandoned"))
                .doesNotContain("forgotten");
    }
}
