package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import programs.Container;
import programs.Hosts;

/** The agent and the runtime leave their host as it would be without them. */
@Timeout(60)
class HostSafetyIT {
    private static Jvm.Result underTheAgent(String program) {
        return Jvm.java(Jvm.agent(""), "-cp", Jvm.CLASS_PATH, Hosts.class.getName(), program);
    }

    @Test
    void findingIsNotPrintedUnderTheLocksOfTheCall() {
        assertThat(underTheAgent("logger").succeeded()).startsWith("logged: [fermata] BLOCKING_CALL");
    }

    @Test
    void reportThatCannotBePrintedDoesNotKeepTheJvmFromExiting() {
        assertThat(underTheAgent("exit-in-logger").status()).isEqualTo(3);
    }

    @Test
    void failureThatIsKnownToBeLostOnlyAtExitReachesStandardError() {
        assertThat(underTheAgent("lost-failure").err())
                .containsOnlyOnce("[fermata] LOST_FAILURE")
                .contains("never read");
    }

    @Test
    void lastWordComesAfterTheProgramsShutdownHooks() {
        Jvm.Result result = underTheAgent("busy-shutdown");
        assertThat(result.succeeded()).contains("read at exit");
        assertThat(result.err()).contains("BLOCKING_CALL  Thread.sleep").doesNotContain("LOST_FAILURE");
    }

    @Test
    void reporterOutlivesTheRunUnderVirtualTimeThatStartedIt() {
        assertThat(underTheAgent("listener-in-run").succeeded()).contains("LAUNCH_IN_CANCELLED_SCOPE");
    }

    @ParameterizedTest
    @CsvSource({"false, true", "true, true", "true, false"})
    void undeployedApplicationIsCollected(boolean sharesTheRuntime, boolean withAgent) {
        Jvm.Result result = Jvm.java(
                withAgent ? Jvm.agent("launchSites=true") : "-ea",
                "-cp",
                Jvm.classPathOf("test-classes"),
                Container.class.getName(),
                Jvm.classPathOf("fermata-runtime"),
                sharesTheRuntime);
        assertThat(result.succeeded()).startsWith("collected");
        assertThat(result.err().contains("BLOCKING_CALL")).as(result.err()).isEqualTo(withAgent);
    }
}
