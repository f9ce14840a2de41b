package behaviour;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.test.CoroutineTests.runTest;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineStart;
import dev.fermata.Deferred;
import dev.fermata.Job;
import dev.fermata.channels.BufferOverflow;
import dev.fermata.flow.Flow;
import dev.fermata.flow.MutableSharedFlow;
import dev.fermata.flow.MutableStateFlow;
import dev.fermata.flow.SharedFlow;
import dev.fermata.flow.SharingStarted;
import dev.fermata.flow.StateFlow;
import dev.fermata.test.TestScope;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HotFlowsTest {
    private final Timeline timeline = new Timeline();

    private Job slowCollector(TestScope test, String name, Flow<Integer> flow) {
        return test.backgroundScope()
                .launch(
                        CoroutineContext.EMPTY,
                        CoroutineStart.UNDISPATCHED,
                        () -> flow.collect(value -> {
                            timeline.log(test, name + value);
                            delay(10);
                        }));
    }

    @Test
    void stateSkipsToTheLatestAndIgnoresEqualValues() {
        runTest(test -> {
            MutableStateFlow<Integer> state = MutableStateFlow.of(0);
            slowCollector(test, "", state.asStateFlow());
            state.setValue(1);
            assertThat(state.update(value -> value + 1)).isEqualTo(2);
            delay(50);
            state.setValue(2);
            assertThat(state.compareAndSet(1, 3)).isFalse();
            delay(50);
        });
        assertThat(timeline.events).containsExactly("0 0", "10 2");
    }

    @Test
    void emitWithNoBufferWaitsForTheSlowestCollector() {
        runTest(test -> {
            MutableSharedFlow<Integer> shared = MutableSharedFlow.create();
            assertThat(shared.tryEmit(0)).as("nobody listens").isTrue();
            Job collector = slowCollector(test, "", shared);
            assertThat(shared.tryEmit(0)).isFalse();
            shared.emitAll(Flow.of(1, 2));
            timeline.log(test, "emitted");
            Job emitter = launch(CoroutineContext.EMPTY, CoroutineStart.UNDISPATCHED, () -> shared.emit(3));
            collector.cancel();
            emitter.join();
        });
        assertThat(timeline.events).containsExactly("0 1", "10 2", "10 emitted");
    }

    @ParameterizedTest
    @CsvSource({"SUSPEND,1 2 3 4 5", "DROP_OLDEST,4 5", "DROP_LATEST,1 2"})
    void overflowPolicyDecidesWhatASlowCollectorGets(BufferOverflow overflow, String expected) {
        runTest(test -> {
            MutableSharedFlow<Integer> shared = MutableSharedFlow.create(1, 1, overflow);
            slowCollector(test, "", shared);
            shared.emitAll(Flow.of(1, 2, 3, 4, 5));
            delay(100);
        });
        assertThat(timeline.events.stream()
                        .map(event -> event.substring(event.indexOf(' ') + 1))
                        .collect(Collectors.joining(" ")))
                .isEqualTo(expected);
    }

    @Test
    void replayGoesToNewCollectorsUntilItIsReset() {
        runTest(test -> {
            MutableSharedFlow<Integer> shared = MutableSharedFlow.create(2);
            shared.emitAll(Flow.of(1, 2, 3));
            assertThat(shared.take(2).toList()).isEqualTo(shared.replayCache()).containsExactly(2, 3);
            shared.resetReplayCache();
            assertThat(shared.onSubscription(out -> shared.emit(4)).first()).isEqualTo(4);
            assertThat(shared.subscriptionCount().value()).isZero();
        });
    }

    private Flow<Integer> counting(TestScope test) {
        return Flow.from(List.of(1, 2, 3, 4, 5, 6))
                .onEach(value -> delay(100))
                .onStart(out -> timeline.log(test, "start"))
                .onCompletion((out, failure) -> timeline.log(test, "stop"));
    }

    @Test
    void whileSubscribedStopsLateResetsLaterAndStartsAgain() {
        runTest(test -> {
            StateFlow<Integer> state = counting(test)
                    .stateIn(test.backgroundScope(), SharingStarted.whileSubscribed(ofMillis(150), ofMillis(100)), 0);
            delay(1000);
            timeline.log(test, state.first(value -> value == 1));
            delay(200);
            timeline.log(test, state.value());
            delay(100);
            timeline.log(test, state.value());
            timeline.log(test, state.first(value -> value == 1));
        });
        assertThat(timeline.events)
                .containsExactly(
                        "1000 start", "1100 1", "1250 stop", "1300 2", "1400 0", "1400 start", "1500 1", "1500 stop");
    }

    @Test
    void lazilyStartsEvenForACollectorThatLeavesAtOnce() {
        runTest(test -> {
            StateFlow<Integer> state = counting(test).stateIn(test.backgroundScope(), SharingStarted.LAZILY, 0);
            delay(1000);
            assertThat(state.first()).isZero();
            delay(250);
            assertThat(state.value()).isEqualTo(2);
        });
    }

    @Test
    void collectorsShareOneUpstream() {
        runTest(test -> {
            SharedFlow<Integer> shared = counting(test).shareIn(test.backgroundScope(), SharingStarted.EAGERLY, 1);
            Deferred<List<Integer>> early = async(() -> shared.take(3).toList());
            delay(250);
            assertThat(shared.take(2).toList()).containsExactly(2, 3);
            assertThat(early.await()).containsExactly(1, 2, 3);
            assertThat(shared.drop(1).stateIn(test.backgroundScope()).value()).isEqualTo(4);
        });
        assertThat(timeline.events).containsExactly("0 start", "400 stop");
    }
}
