package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;

/** Puts users' projects together outside the checkout, from the files in sample-projects. */
final class SampleProjects {
    private static final Path SAMPLES = Jvm.ROOT.resolve("sample-projects");

    private SampleProjects() {}

    /** The build file is named as {@code first-project/pom.xml}, and the sources as {@code first/FirstTest}. */
    static void copyTo(Path folder, String buildFile, String... sources) throws IOException {
        Path build = SAMPLES.resolve("builds").resolve(buildFile);
        Maven.copy(build, folder.resolve(build.getFileName()));
        for (String source : sources) {
            Maven.copy(
                    SAMPLES.resolve("src/test/java/" + source + ".java"),
                    folder.resolve("src/" + (source.endsWith("Test") ? "test" : "main") + "/java/" + source + ".java"));
        }
    }

    /** Each sample has a test that sleeps on a dispatcher. Only that one must fail. */
    static void assertSleepIsFoundOut(Jvm.Result build, String summary) {
        assertThat(build.out() + build.err())
                .contains(summary, "sleepingIsFoundOut", "BLOCKING_CALL  Thread.sleep blocked", "delay(", "Dump: ")
                .doesNotContain("[fermata]");
    }
}
