package example.manual;

import static dev.fermata.test.CoroutineTests.runTest;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.timeline.format.TraceReader;
import dev.fermata.test.TestOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Makes the guide's pictures from the timelines of its snippets. {@code -Dfermata.updateManual} stores them. */
class GuidePicturesTest {
    @TempDir
    Path folder;

    private Timeline timelineOf(Runnable snippet) throws IOException {
        String usual = System.getProperty("fermata.reportsDir", "");
        System.setProperty("fermata.reportsDir", folder.toString());
        try {
            runTest(TestOptions.defaults().writingTimeline(), test -> snippet.run());
        } finally {
            System.setProperty("fermata.reportsDir", usual);
        }
        return TraceReader.read(folder.resolve("fermata-" + getClass().getName() + ".timelineOf.timeline.json"));
    }

    private static void assertStored(String name, String picture) throws IOException {
        Path file = Path.of("..", "docs", name);
        if (Boolean.getBoolean("fermata.updateManual")) {
            Files.writeString(file, picture);
        }
        assertThat(file).content(UTF_8).isEqualTo(picture);
    }

    @Test
    void picturesShowWhatRuns() throws IOException {
        Timeline slow = timelineOf(new Guide()::oneAfterTheOther);
        Timeline quick = timelineOf(new Guide()::atOnce);

        assertThat(slow.header().end().nanos())
                .isEqualTo(2 * quick.header().end().nanos());
        assertStored("one-after-the-other.svg", TimelinePicture.svg(slow));
        assertStored(
                "at-once.svg", TimelinePicture.svg(quick, slow.header().end().nanos()));
    }
}
