package behaviour;

import static dev.fermata.Coroutines.delay;
import static dev.fermata.test.CoroutineTests.runTest;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.flow.Flow;
import dev.fermata.flow.MutableStateFlow;
import dev.fermata.test.FlowEvent;
import dev.fermata.test.FlowTester;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FlowTesterTest {
    private static final Flow<String> SLOW = Flow.of("first", "second").onEach(value -> delay(5000));

    @Test
    void awaitingOneItemDoesNotRevealTheNext() {
        runTest(test -> FlowTester.test(SLOW, flow -> {
            assertThat(flow.awaitItem()).isEqualTo("first");
            flow.expectNoEvents();
            assertThat(test.currentTime()).isEqualTo(5000);
            delay(60_000);
            assertThat(flow.awaitEvent()).isEqualTo(new FlowEvent.Item<>("second", 10_000));
            flow.awaitComplete();
            assertThat(flow.lastEventTime()).isEqualTo(10_000);
        }));
    }

    @Test
    void itemFromARealThreadIsWaitedFor() {
        runTest(test -> FlowTester.test(
                Flow.<String>callbackFlow(out -> {
                    CompletableFuture.delayedExecutor(100, TimeUnit.MILLISECONDS)
                            .execute(() -> out.trySend("real"));
                    out.awaitClose(() -> {});
                }),
                flow -> assertThat(flow.awaitItem()).isEqualTo("real")));
    }

    @Test
    void everyValueOfAStateIsSeen() {
        MutableStateFlow<Integer> state = MutableStateFlow.of(0);
        runTest(test -> FlowTester.test(state, flow -> {
            IntStream.rangeClosed(1, 4).forEach(state::setValue);
            flow.skipItems(2);
            assertThat(flow.awaitItem()).isEqualTo(2);
            assertThat(flow.expectMostRecentItem()).isEqualTo(4);
            assertThatThrownBy(flow::expectMostRecentItem).hasMessageContaining("no events");
        }));
    }

    @Test
    void eventsThatWereNotTakenAreListedUnlessIgnored() {
        assertThat(Timeline.reportOf(test -> FlowTester.test(Flow.of(1, 2), FlowTester::awaitItem)))
                .endsWith("did not take:\n  item 2 at 0 ms\n  completion at 0 ms");
        runTest(test -> FlowTester.test(Flow.of(1, 2), FlowTester::cancelAndIgnoreRemainingEvents));
    }

    @Test
    void wrongEventIsNamedAndAnErrorIsTheCause() {
        IOException failure = new IOException("boom");
        Flow<Integer> failing = Flow.flow(out -> {
            throw failure;
        });
        runTest(test -> {
            FlowTester.test(failing, flow -> assertThat(flow.awaitError()).isSameAs(failure));
            assertThatThrownBy(() -> FlowTester.test(failing, FlowTester::awaitItem))
                    .hasMessageStartingWith("Expected an item, but got error")
                    .hasCause(failure);
            assertThatThrownBy(() -> FlowTester.test(SLOW, FlowTester::awaitComplete))
                    .hasMessageStartingWith("Expected completion, but got item first");
            assertThatThrownBy(() -> FlowTester.test(Flow.of(1), FlowTester::expectNoEvents))
                    .hasMessageStartingWith("Expected no events");
        });
    }
}
