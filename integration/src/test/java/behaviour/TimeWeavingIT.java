package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import programs.FirstRuns;

/** The weaving for virtual time happens once in a JVM, so each of these has its own. */
class TimeWeavingIT {
    @ParameterizedTest
    @CsvSource({"unlinkable, 60", "warm, 0 120 0 240", "copies, 60 60 60"})
    void firstRunCopesWithWhatItFinds(String situation, String minutes) {
        assertThat(Jvm.java("-Dfermata.timeout=20s", "-cp", Jvm.CLASS_PATH, FirstRuns.class.getName(), situation)
                        .succeeded()
                        .lines())
                .containsExactly(minutes.split(" ", -1));
    }
}
