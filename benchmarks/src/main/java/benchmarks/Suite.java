package benchmarks;

import static org.junit.jupiter.api.Assertions.assertEquals;

import benchmarks.floors.BareSuite;
import benchmarks.peers.KotlinxSuite;
import dev.fermata.junit.CoroutineExtension;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;
import org.junit.platform.launcher.listeners.SummaryGeneratingListener;

/** Small tests as users run them: under JUnit. */
public final class Suite {
    public static final int TESTS = 200;

    @ExtendWith(CoroutineExtension.class)
    static class OfFermata {
        @RepeatedTest(TESTS)
        void small() {
            assertEquals(1, InTests.smallTest());
        }
    }

    static class Empty {
        @RepeatedTest(TESTS)
        void small() {
            assertEquals(1, 1);
        }
    }

    /** Runs the suite that its argument names once, as a fresh JVM of a build does. */
    public static void main(String[] arguments) {
        run(
                switch (arguments[0]) {
                    case "Fermata" -> OfFermata.class;
                    case "kotlinx" -> KotlinxSuite.class;
                    case "bare" -> BareSuite.class;
                    default -> Empty.class;
                });
    }

    public void fermata() {
        run(OfFermata.class);
    }

    private static void run(Class<?> tests) {
        SummaryGeneratingListener results = new SummaryGeneratingListener();
        LauncherFactory.create()
                .execute(
                        LauncherDiscoveryRequestBuilder.request()
                                .selectors(DiscoverySelectors.selectClass(tests))
                                .build(),
                        results);
        assertEquals(TESTS, results.getSummary().getTestsSucceededCount());
    }
}
