package behaviour;

import static dev.fermata.Coroutines.coroutineScope;
import static dev.fermata.Coroutines.currentContext;
import static dev.fermata.Coroutines.currentJob;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.withTimeout;
import static dev.fermata.test.CoroutineTests.runTest;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineDispatcher;
import dev.fermata.Dispatchers;
import dev.fermata.ThreadLocals;
import dev.fermata.TimeoutCancellationException;
import dev.fermata.channels.Channel;
import dev.fermata.flow.Flow;
import dev.fermata.flow.MutableStateFlow;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ColdFlowsTest {
    private static final Flow<Integer> FIVE = Flow.of(1, 2, 3, 4, 5);

    private final Timeline timeline = new Timeline();

    private static Flow<Integer> failingAfter(Integer... values) {
        return Flow.flow(out -> {
            out.emitAll(Flow.of(values));
            throw new IOException("boom");
        });
    }

    @Test
    void operatorsThatWorkValueByValue() {
        runTest(test -> {
            assertThat(FIVE.<String>transform((out, value) -> out.emitAll(Flow.of("a" + value, "b" + value)))
                            .take(3)
                            .toList())
                    .containsExactly("a1", "b1", "a2");
            assertThat(FIVE.mapNotNull(value -> value % 2 == 0 ? null : -value).toList())
                    .containsExactly(-1, -3, -5);
            assertThat(FIVE.dropWhile(value -> value % 2 == 1)
                            .takeWhile(value -> value < 5)
                            .toList())
                    .containsExactly(2, 3, 4);
            assertThat(FIVE.chunked(2).toList()).containsExactly(List.of(1, 2), List.of(3, 4), List.of(5));
            assertThat(FIVE.distinctUntilChangedBy(value -> value / 2).toList()).containsExactly(1, 2, 4);
            assertThat(Flow.of(null, null, "x").distinctUntilChanged().buffer().toList())
                    .containsExactly(null, "x");
        });
    }

    @Test
    void terminals() {
        runTest(test -> {
            assertThat(List.of(
                            FIVE.first(),
                            FIVE.first(value -> value > 2),
                            FIVE.last(),
                            FIVE.reduce(Integer::sum),
                            FIVE.fold(10, Integer::sum),
                            Flow.of(9).single()))
                    .containsExactly(1, 3, 5, 15, 25, 9);
            assertThat(FIVE.count()).isEqualTo(5);
            assertThat(FIVE.map(value -> value % 2).toSet()).containsExactly(1, 0);
            assertThat(List.of(FIVE.any(value -> value == 4), FIVE.all(value -> value < 5)))
                    .containsExactly(true, false);
            assertThat(Arrays.asList(Flow.of().firstOrNull(), Flow.of().lastOrNull()))
                    .containsOnlyNulls();
            assertThatThrownBy(Flow.of()::first).isInstanceOf(NoSuchElementException.class);
            assertThatThrownBy(FIVE::single).hasMessageContaining("more than one");
            assertThat(FIVE.buffer(1).produceIn(test).toList()).hasSize(5);
        });
    }

    @Test
    void emittingFromElsewhereOrAfterAFailureIsRefused() {
        runTest(test -> {
            assertThatThrownBy(Flow.flow(out -> withContext(Dispatchers.IO, () -> out.emit(1)))::toList)
                    .hasMessageContaining("use flowOn");
            assertThatThrownBy(Flow.flow(out -> coroutineScope(() -> launch(() -> out.emit(1))))::toList)
                    .hasMessageContaining("channelFlow");
            assertThatThrownBy(Flow.flow(out -> {
                        assertThatThrownBy(() -> out.emit(1)).isInstanceOf(IllegalStateException.class);
                        out.emit(2);
                    })::first)
                    .hasMessageContaining("Do not catch around emit");
            assertThat(Flow.flow(out -> withTimeout(ofSeconds(1), () -> out.emit(1)))
                            .toList())
                    .containsExactly(1);
            assertThatThrownBy(() -> FIVE.flowOn(currentJob())).hasMessageContaining("cannot take a Job");
        });
    }

    @Test
    void flowOnChangesOnlyTheUpstream() {
        ThreadLocal<String> local = ThreadLocal.withInitial(() -> "unset");
        runTest(test -> {
            Flow<String> where =
                    FIVE.take(1).map(value -> currentContext().get(CoroutineDispatcher.KEY) + " " + local.get());
            for (CoroutineContext context : List.of(Dispatchers.IO, ThreadLocals.asContextElement(local, "set"))) {
                where.flowOn(context).collect(upstream -> timeline.log(test, upstream + ", then " + where.first()));
            }
        });
        assertThat(timeline.events).containsExactly("0 IO unset, then Test unset", "0 Test set, then Test unset");
    }

    @Test
    void catchingAndCompletionSeeWhatTheyShould() {
        runTest(test -> {
            failingAfter(1)
                    .onCompletion((out, failure) -> timeline.log(test, "ended " + failure.getMessage()))
                    .catching((out, failure) -> out.emit(-1))
                    .onCompletion((out, failure) -> out.emit(99))
                    .collect(value -> timeline.log(test, value));
            assertThatThrownBy(() -> FIVE.catching((out, failure) -> timeline.log(test, "wrongly caught"))
                            .collect(value -> {
                                throw new IOException("the collector's");
                            }))
                    .hasMessage("the collector's");
        });
        assertThat(timeline.events).containsExactly("0 1", "0 ended boom", "0 -1", "0 99");
    }

    @Test
    void retryWhenCanBackOff() {
        runTest(test -> assertThatThrownBy(() -> failingAfter(1)
                        .retryWhen((failure, attempt) -> {
                            delay(100L << attempt);
                            return attempt < 2;
                        })
                        .collect(value -> timeline.log(test, value)))
                .hasMessage("boom"));
        assertThat(timeline.events).containsExactly("0 1", "100 1", "300 1");
    }

    @Test
    void timeoutCountsOnlyTheUpstreamsTime() {
        runTest(test -> {
            assertThatThrownBy(() -> Flow.of(10, 10, 500)
                            .onEach(millis -> delay(millis))
                            .timeout(ofMillis(50))
                            .collect(value -> delay(100)))
                    .isInstanceOf(TimeoutCancellationException.class);
            assertThat(test.currentTime()).isEqualTo(260);
        });
    }

    @Test
    void concurrentMapKeepsOrderAndItsBound() {
        runTest(test -> Flow.of(30, 10, 20, 5)
                .mapConcurrently(3, millis -> {
                    delay(millis);
                    return millis;
                })
                .collect(value -> timeline.log(test, value)));
        assertThat(timeline.events).containsExactly("30 30", "30 10", "30 20", "35 5");
    }

    @Test
    void collectLatestCancelsTheActionBefore() {
        runTest(test -> FIVE.onEach(value -> delay(10)).collectLatest(value -> {
            delay(15);
            timeline.log(test, value);
        }));
        assertThat(timeline.events).containsExactly("65 5");
    }

    @Test
    void bufferAfterACallbackFlowSetsItsSizeAndCleanUpRuns() {
        runTest(test -> {
            Flow<Integer> burst = Flow.callbackFlow(out -> {
                IntStream.range(0, 100).forEach(out::trySend);
                out.awaitClose(() -> timeline.log(test, "unregistered"));
            });
            assertThat(burst.buffer(Channel.UNLIMITED).take(100).last()).isEqualTo(99);
            assertThat(burst.conflate().take(2).toList()).containsExactly(0, 99);
            assertThatThrownBy(Flow.callbackFlow(out -> {})::toList).hasMessageContaining("awaitClose");
            assertThat(Flow.<Integer>channelFlow(out -> List.of(20, 10)
                                    .forEach(millis -> launch(() -> {
                                        delay(millis);
                                        out.send(millis);
                                    })))
                            .toList())
                    .containsExactly(10, 20);
        });
        assertThat(timeline.events).containsExactly("0 unregistered", "0 unregistered");
    }

    @Test
    void publisherBridgesKeepBackPressureBothWays() {
        AtomicInteger produced = new AtomicInteger();
        runTest(test -> {
            Flow<Integer> endless =
                    Flow.from(() -> Stream.generate(produced::incrementAndGet).iterator());
            assertThat(Flow.fromPublisher(endless.asPublisher())
                            .onEach(value -> delay(10))
                            .take(200)
                            .last())
                    .isEqualTo(200);
            assertThatThrownBy(Flow.fromPublisher(failingAfter(1).asPublisher())::toList)
                    .hasMessage("boom");
            assertThatThrownBy(Flow.fromPublisher(Flow.of("a", null).asPublisher())::toList)
                    .hasMessageContaining("cannot emit null");
        });
        assertThat(produced).hasValueBetween(200, 266);
    }

    @Test
    void failureAfterASubscriberHasCancelledIsNotLost() {
        runTest(test -> {
            test.expectUncaught(IOException.class);
            Flow<Integer> failingCleanUp = MutableStateFlow.of(1).onCompletion((out, cause) -> {
                throw new IOException("clean-up");
            });
            assertThat(Flow.fromPublisher(failingCleanUp.asPublisher()).first()).isEqualTo(1);
        });
    }
}
