package example.manual;

import static dev.fermata.test.CoroutineTests.runTest;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.probes.Finding;
import dev.fermata.probes.FindingKind;
import dev.fermata.test.TestScope;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;

/** Runs one snippet: a static method as it is, and any other as the body of a coroutine test. */
final class Snippets {
    /** Marks a snippet that shows a mistake. */
    @Retention(RetentionPolicy.RUNTIME)
    @interface Raises {
        FindingKind value();
    }

    record Outcome(String printed, List<Finding> findings) {}

    private static final Map<String, String> QUICK_THRESHOLDS = Map.of(
            "fermata.busyThreshold", "100ms", "fermata.cancellingThreshold", "100ms", "fermata.idleLimit", "300ms");

    private Snippets() {}

    static Outcome run(Method snippet) throws Exception {
        PrintStream console = System.out;
        ByteArrayOutputStream printed = new ByteArrayOutputStream();
        System.setOut(new PrintStream(printed, true, UTF_8));
        try {
            List<Finding> findings = List.of();
            if (Modifier.isStatic(snippet.getModifiers())) {
                snippet.invoke(null);
            } else {
                findings = runAsTest(snippet);
            }
            return new Outcome(printed.toString(UTF_8).replace(System.lineSeparator(), "\n"), findings);
        } finally {
            System.setOut(console);
            QUICK_THRESHOLDS.keySet().forEach(System::clearProperty);
        }
    }

    private static List<Finding> runAsTest(Method snippet) throws Exception {
        Raises raises = snippet.getAnnotation(Raises.class);
        if (raises != null) {
            QUICK_THRESHOLDS.forEach(System::setProperty);
        }
        AtomicReference<TestScope> scope = new AtomicReference<>();
        runTest(test -> {
            scope.set(test);
            if (raises != null) {
                test.expectFinding(raises.value());
            }
            snippet.invoke(
                    snippet.getDeclaringClass().getDeclaredConstructor().newInstance(),
                    snippet.getParameterCount() == 0 ? new Object[0] : new Object[] {test});
        });
        return scope.get().findings();
    }
}
