package dev.fermata.junit.internal;

import dev.fermata.test.internal.config.TestConfig;
import java.util.stream.Stream;

/** {@code -Dfermata.captureDispatchers}. */
public final class SuiteFlag {
    public static final String NAME = "fermata.captureDispatchers";

    private SuiteFlag() {}

    public static boolean isSet() {
        return TestConfig.isSetForSuite(NAME);
    }

    /** It is for the classes that could call kotlinx's runTest. */
    public static boolean covers(Class<?> testClass) {
        return isSet()
                && Stream.of(testClass.getDeclaredAnnotations())
                        .anyMatch(annotation ->
                                annotation.annotationType().getName().equals("kotlin.Metadata"))
                && testClass.getResource("/kotlinx/coroutines/test/TestScope.class") != null;
    }
}
