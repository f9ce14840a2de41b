package behaviour;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import corners.Corners;
import java.time.Duration;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Nothing is expected here in writing: kotlinx.coroutines is run, and gives the right trace of each case. */
class KotlinxComparisonIT {
    @TestFactory
    Stream<DynamicTest> eachCaseLeavesTheSameTrace() {
        Map<String, String> kotlinx = Jvm.java("-cp", KotlinPrograms.LATEST.classPath(), "kotlinprograms.Corners")
                .succeeded()
                .lines()
                .map(line -> line.split(": ", 2))
                .collect(toMap(parts -> parts[0], parts -> parts[1]));
        Map<String, Supplier<String>> cases = Corners.all();
        assertThat(cases.keySet()).containsExactlyInAnyOrderElementsOf(kotlinx.keySet());
        return cases.entrySet().stream()
                .map(each -> dynamicTest(each.getKey(), () -> {
                    String trace = assertTimeoutPreemptively(Duration.ofSeconds(60), each.getValue()::get);
                    assertThat(trace).as(each.getKey()).isNotEmpty().isEqualTo(kotlinx.get(each.getKey()));
                }));
    }
}
