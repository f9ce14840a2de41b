package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import programs.Replays;

@Tag("thorough")
class ReplayIT {
    @TempDir
    Path folder;

    private String report(String bug, String schedule) {
        return Jvm.java(
                        "-Dfermata.replay=" + schedule,
                        "-Dfermata.reportsDir=" + folder,
                        "-cp",
                        Jvm.CLASS_PATH,
                        Replays.class.getName(),
                        bug)
                .succeeded()
                .strip();
    }

    @ParameterizedTest
    @ValueSource(strings = {"shared hash map", "notify wakes the wrong waiter", "counter on a pool"})
    void propertyReplaysTheSameStepsInANewJvm(String bug) {
        String found = report(bug, "");
        assertThat(report(bug, found.substring(found.lastIndexOf('=') + 1)))
                .endsWith(found.substring(found.indexOf("\n| ")));
    }
}
