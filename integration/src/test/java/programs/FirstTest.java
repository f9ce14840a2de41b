package programs;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.delay;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.platform.engine.discovery.DiscoverySelectors.selectMethod;

import dev.fermata.junit.CoroutineTest;
import dev.fermata.junit.VirtualTimeTest;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.channels.SocketChannel;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;
import org.junit.platform.launcher.listeners.SummaryGeneratingListener;

/** Runs the one small test that its argument names, as the first of its JVM, and prints how many have passed. */
public final class FirstTest {
    private FirstTest() {}

    public static void main(String[] arguments) throws IOException {
        if (Boolean.getBoolean("usesSockets")) {
            SocketChannel.open().close();
        }
        SummaryGeneratingListener results = new SummaryGeneratingListener();
        LauncherFactory.create()
                .execute(
                        LauncherDiscoveryRequestBuilder.request()
                                .selectors(selectMethod(Samples.class, arguments[0]))
                                .build(),
                        results);
        results.getSummary().printFailuresTo(new PrintWriter(System.out, true, UTF_8));
        System.out.println(results.getSummary().getTestsSucceededCount());
    }

    static final class Samples {
        @CoroutineTest
        void coroutines() {
            assertEquals(
                    1,
                    async(() -> {
                                delay(1000);
                                return 1;
                            })
                            .await());
            assertPrefetcherHasEnded();
        }

        @VirtualTimeTest
        void threads() throws InterruptedException {
            Thread.sleep(1000);
            assertPrefetcherHasEnded();
        }

        private static void assertPrefetcherHasEnded() {
            assertFalse(Thread.getAllStackTraces().keySet().stream()
                    .anyMatch(thread -> thread.getName().equals("fermata-prefetcher")));
        }
    }
}
