package behaviour;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import corners.Corners;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;

/** Nothing is expected here in writing: kotlinx.coroutines is run, and gives the right trace of each case. */
@Tag("thorough")
class KotlinxComparisonIT {
    private static Map<String, String> tracesOf(Object... arguments) {
        return Jvm.java(arguments)
                .succeeded()
                .lines()
                .map(line -> line.split(": ", 2))
                .collect(toMap(parts -> parts[0], parts -> parts[1]));
    }

    @TestFactory
    Stream<DynamicTest> eachCaseLeavesTheSameTrace() {
        Map<String, String> kotlinx = tracesOf("-cp", KotlinPrograms.LATEST.classPath(), "kotlinprograms.Corners");
        Map<String, String> ours =
                tracesOf("--add-opens=java.base/java.lang=ALL-UNNAMED", "-cp", Jvm.CLASS_PATH, Corners.class.getName());
        assertThat(ours).isNotEmpty().containsOnlyKeys(kotlinx.keySet());
        return ours.keySet().stream()
                .sorted()
                .map(name -> dynamicTest(
                        name,
                        () -> assertThat(ours.get(name)).as(name).isNotEmpty().isEqualTo(kotlinx.get(name))));
    }
}
