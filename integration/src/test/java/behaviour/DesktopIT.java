package behaviour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import programs.SearchAppDriver;
import programs.SmallPrograms;

class DesktopIT {
    @TempDir
    Path folder;

    @Test
    void realWindowShowsEveryStateRaisesNoFindingAndLeavesNothingBehind() {
        boolean hasDisplay = !java.awt.GraphicsEnvironment.isHeadless();
        if (!hasDisplay) {
            System.out.println("SKIPPED: the test of the desktop app needs a display. Try xvfb-run mvn verify.");
        }
        assumeTrue(hasDisplay);
        Path dump = folder.resolve("dump.json");
        // The JVM ends by itself, which it would not if closing the window left a thread running.
        String statuses = Jvm.java(
                        Jvm.agent("dump=" + dump), "-cp", Jvm.CLASS_PATH, SearchAppDriver.class.getName(), "target")
                .succeeded();
        assertThat(statuses)
                .containsSubsequence(
                        "Type part",
                        "Searching",
                        "6 found",
                        "Searching",
                        "failed: HTTP 503",
                        "Searching",
                        "Nothing found",
                        "Searching");
        assertThat(Dumps.read(dump).get("findings")).isEmpty();
        assertThat(Dumps.read(dump).get("coroutines")).isEmpty();
    }

    @Test
    void swingIsNotLoadedUntilMainIsUsed() {
        assertThat(Jvm.java("-Xlog:class+load", "-cp", Jvm.CLASS_PATH, SmallPrograms.class.getName(), "sleeper")
                        .succeeded())
                .contains("dev.fermata.Dispatchers")
                .doesNotContain(" java.awt.", " javax.swing.");
    }
}
