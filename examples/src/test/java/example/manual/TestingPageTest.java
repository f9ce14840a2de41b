package example.manual;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.joinAll;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.junit.SuspendingAnswers.delayed;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;

import dev.fermata.CoroutineName;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.flow.Flow;
import dev.fermata.junit.CoroutineTest;
import dev.fermata.junit.ExploreSchedules;
import dev.fermata.sync.Mutex;
import dev.fermata.test.FlowTester;
import dev.fermata.test.TestScope;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.testkit.engine.EngineTestKit;

/** The tests that the pages on tests, races and flows show. */
@SuppressWarnings("DirectInvocationOnMock") // The page has no room for a class under test.
class TestingPageTest {
    interface Prices {
        int of(String item);
    }

    private final Prices prices = mock(Prices.class);

    @CoroutineTest
    void fetchesBothPricesAtOnce(TestScope test) {
        when(prices.of("tea")).thenAnswer(delayed(ofSeconds(1), 13));
        when(prices.of("cake")).thenAnswer(delayed(ofSeconds(3), 29));

        Deferred<Integer> tea = async(Dispatchers.IO, () -> prices.of("tea"));
        Deferred<Integer> cake = async(Dispatchers.IO, () -> prices.of("cake"));

        assertEquals(42, tea.await() + cake.await());
        assertEquals(3_000, test.currentTime()); // virtual: nothing really waits
    }

    @CoroutineTest
    void ticksEverySecond(TestScope test) {
        Flow<Integer> ticks = Flow.of(1, 2, 3).onEach(tick -> delay(1000));

        FlowTester.test(ticks, flow -> {
            assertEquals(1, flow.awaitItem());
            flow.expectNoEvents();
            flow.skipItems(2);
            assertEquals(3_000, flow.lastEventTime());
            flow.awaitComplete();
        });
    }

    static class DepositTest {
        private final Mutex lock = new Mutex("balance");
        private int balance;

        void deposit() {
            int seen = lock.withLock(() -> balance);
            lock.withLock(() -> balance = seen + 1);
        }

        @ExploreSchedules
        void twoDepositsAddUp() {
            Job first = launch(CoroutineName.of("first"), this::deposit);
            Job second = launch(CoroutineName.of("second"), this::deposit);
            joinAll(List.of(first, second));
            assertEquals(2, balance);
        }
    }

    static List<String> failuresOf(Class<?> test) {
        return EngineTestKit.engine("junit-jupiter")
                .selectors(DiscoverySelectors.selectClass(test))
                .execute()
                .testEvents()
                .executions()
                .failed()
                .stream()
                .map(execution -> execution
                        .getTerminationInfo()
                        .getExecutionResult()
                        .getThrowable()
                        .orElseThrow()
                        .getMessage()
                        .replaceAll(
                                "(?m)^Timeline: .*\\.(\\w+)-\\d+\\.html$",
                                "Timeline: target/surefire-reports/fermata-...$1.html"))
                .toList();
    }

    static void race() {
        System.out.println(failuresOf(DepositTest.class).get(0).replaceAll(" at \\S+\\.(\\w+)\\(\\S+\\)", " in $1"));
    }

    @Test
    void printedScheduleReplaysTheRace() {
        String report = failuresOf(DepositTest.class).get(0);
        System.setProperty("fermata.replay", report.substring(report.lastIndexOf('=') + 1));
        try {
            assertThat(failuresOf(DepositTest.class))
                    .singleElement()
                    .asString()
                    .endsWith(report.substring(report.indexOf("Interleaving:")));
        } finally {
            System.clearProperty("fermata.replay");
        }
    }
}
