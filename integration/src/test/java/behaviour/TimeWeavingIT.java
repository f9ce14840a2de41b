package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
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

    /** The signal that asks a JVM to listen would end this one. */
    @Test
    void jvmThatCatchesNoSignalsIsAttachedToAllTheSame() {
        assertThat(Jvm.java("-Xrs", "-cp", Jvm.CLASS_PATH, FirstRuns.class.getName(), "unlinkable")
                        .succeeded()
                        .lines())
                .containsExactly("60");
    }

    @Test
    void jvmThatRefusesAttachingGetsNoSignalAndIsToldTheFlag() {
        Jvm.Result result =
                Jvm.java("-XX:+DisableAttachMechanism", "-cp", Jvm.CLASS_PATH, FirstRuns.class.getName(), "unlinkable");
        assertThat(result.out()).doesNotContain("Full thread dump");
        assertThat(result.err()).contains("start the tests with -javaagent:");
    }
}
