package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import programs.TestOrder;

/** An agent that one test has attached changes the result of no other. */
@Tag("thorough")
class TestOrderIT {
    @TempDir
    Path folder;

    private List<String> run(String option, String... tests) {
        Stream<String> jvm =
                Stream.of(option, "-Dfermata.reportsDir=" + folder, "-cp", Jvm.CLASS_PATH, TestOrder.class.getName());
        return Jvm.java(Stream.concat(jvm, Stream.of(tests)).toArray())
                .succeeded()
                .lines()
                .toList();
    }

    @Test
    void plainRunTestIgnoresAnAgentThatAnotherTestHasAttached() {
        assertThat(run("-ea", "plain", "detecting", "plain", "virtual", "plain"))
                .containsExactly("plain passes", "detecting fails", "plain passes", "virtual passes", "plain passes");
    }

    @Test
    void testThatAsksAboutBlockingGetsTheAgentEvenIfItIsTheFirst() {
        assertThat(run("-ea", "strict")).containsExactly("strict fails");
        assertThat(run("-ea", "expecting")).containsExactly("expecting passes");
    }

    @Test
    void flagsOfTheJvmTurnDetectionOnForEveryTest() {
        assertThat(run(Jvm.agent(""), "plain")).containsExactly("plain fails");
        assertThat(run("-Dfermata.detectBlocking=true", "plain")).containsExactly("plain fails");
    }

    @Test
    void engineOfATestDoesNotDependOnTheTestsBeforeIt() {
        assertThat(run("-ea", "detecting", "plain-initialiser")).endsWith("plain-initialiser passes");
        assertThat(run("-ea", "plain", "detecting-initialiser"))
                .endsWith("detecting-initialiser " + (Jvm.MOUNTED ? "fails" : "passes"));
    }
}
