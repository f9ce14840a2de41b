package programs;

import static dev.fermata.Coroutines.launch;
import static dev.fermata.test.CoroutineTests.assertNonBlocking;
import static dev.fermata.test.CoroutineTests.runTest;

import dev.fermata.Coroutines;
import dev.fermata.probes.FindingKind;
import dev.fermata.test.TestBody;
import dev.fermata.test.TestOptions;
import dev.fermata.test.VirtualTime;

/** Runs the tests that its arguments name, in that order, and prints how each ends. */
public final class TestOrder {
    private TestOrder() {}

    public static void main(String[] names) throws Exception {
        TestBody<RuntimeException> sleeps = test -> launch(() -> Thread.sleep(2));
        for (String name : names) {
            try {
                switch (name) {
                    case "plain" -> runTest(sleeps);
                    case "detecting" -> runTest(TestOptions.defaults().detectingBlocking(), sleeps);
                    case "strict" -> runTest(test -> assertNonBlocking(() -> Thread.sleep(2)));
                    case "expecting" ->
                        runTest(test -> {
                            test.expectFinding(FindingKind.BLOCKING_CALL);
                            sleeps.run(test);
                        });
                    case "virtual" -> VirtualTime.run(() -> Thread.sleep(2));
                    case "plain-initialiser" -> runTest(test -> launch(Suspends::use));
                    case "detecting-initialiser" ->
                        runTest(TestOptions.defaults().detectingBlocking(), test -> launch(Suspends::use));
                    default -> throw new IllegalArgumentException(name);
                }
                System.out.println(name + " passes");
            } catch (AssertionError | ExceptionInInitializerError failure) {
                System.out.println(name + " fails");
            }
        }
    }

    /** The one thing that tells the engines apart. */
    private static final class Suspends {
        static {
            Coroutines.delay(1);
        }

        static void use() {}
    }
}
