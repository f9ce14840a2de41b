package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.testkit.engine.EngineTestKit;

/** Runs a class of sample tests, some of which are meant to fail, through JUnit's engine test kit. */
final class Engine {
    private Engine() {}

    record Outcome(String name, TestExecutionResult.Status status, Throwable failure) {
        boolean passed() {
            return status == TestExecutionResult.Status.SUCCESSFUL;
        }
    }

    static List<Outcome> run(Class<?> samples) {
        return run(samples, Map.of());
    }

    static List<Outcome> run(Class<?> samples, Map<String, String> configuration) {
        return EngineTestKit.engine("junit-jupiter")
                .configurationParameters(configuration)
                .selectors(DiscoverySelectors.selectClass(samples))
                .execute()
                .testEvents()
                .finished()
                .stream()
                .map(event -> {
                    TestExecutionResult result = event.getRequiredPayload(TestExecutionResult.class);
                    return new Outcome(
                            event.getTestDescriptor().getDisplayName().replaceAll("\\(.*", ""),
                            result.getStatus(),
                            result.getThrowable().orElse(null));
                })
                .toList();
    }

    /** The failure of each sample that did not pass, by its name. */
    static Map<String, Throwable> failuresOf(Class<?> samples, int expectedTests) {
        List<Outcome> outcomes = run(samples);
        assertThat(outcomes).hasSize(expectedTests);
        return outcomes.stream()
                .filter(outcome -> !outcome.passed())
                .collect(Collectors.toMap(Outcome::name, Outcome::failure));
    }
}
