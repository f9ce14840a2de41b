package behaviour;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.await;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.joinAll;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.nonCancellable;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.withTimeout;
import static dev.fermata.Coroutines.withTimeoutOrNull;
import static dev.fermata.test.CoroutineTests.runTest;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.CloseableDispatcher;
import dev.fermata.CoroutineDispatcher;
import dev.fermata.CoroutineScope;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.channels.Channel;
import dev.fermata.flow.Flow;
import dev.fermata.probes.FindingKind;
import dev.fermata.test.CoroutineTests;
import dev.fermata.test.TestDispatcher;
import dev.fermata.test.TestOptions;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class ClockTest {
    private final Timeline timeline = new Timeline();

    private static int after(long millis, int value) {
        delay(millis);
        return value;
    }

    @Test
    void asyncBlocksOverlapAndCallsDoNot() {
        runTest(test -> {
            Deferred<Integer> one = async(() -> after(1000, 13));
            Deferred<Integer> two = async(() -> after(1000, 29));
            timeline.log(test, one.await() + two.await());
        });
        runTest(test -> timeline.log(test, after(1000, 13) + after(1000, 29)));
        assertThat(timeline.events).containsExactly("1000 42", "2000 42");
    }

    @Test
    void everyDispatcherRunsByTheTestsClock() {
        try (CloseableDispatcher own = Dispatchers.singleThread("own")) {
            List<CoroutineDispatcher> all = List.of(
                    Dispatchers.IO,
                    Dispatchers.DEFAULT,
                    Dispatchers.MAIN,
                    Dispatchers.MAIN_IMMEDIATE,
                    Dispatchers.UNCONFINED,
                    Dispatchers.IO.limitedParallelism(2),
                    own);
            runTest(test -> {
                for (CoroutineDispatcher dispatcher : all) {
                    withContext(dispatcher, () -> delay(ofHours(1)));
                    try (CoroutineScope scope = CoroutineScope.of(dispatcher)) {
                        scope.launch(() -> delay(ofHours(1))).join();
                    }
                }
                CoroutineScope.GLOBAL
                        .launch(() -> runBlocking(() -> delay(ofHours(1))))
                        .join();
                assertThat(test.currentTime())
                        .isEqualTo(ofHours(2L * all.size() + 1).toMillis());
                test.expectFinding(
                        FindingKind.BLOCKING_CALL,
                        finding -> assertThat(finding.message()).startsWith("runBlocking blocked Default"));
            });
        }
    }

    @Test
    void bodyRunsOnTheCallingThread() {
        Thread caller = Thread.currentThread();
        runTest(test -> {
            launch(() -> delay(5)).join();
            assertThat(withContext(Dispatchers.IO, () -> Thread.currentThread()))
                    .isSameAs(caller);
        });
    }

    @Test
    void timeoutWaitsForRealWorkAndForFuturesButNotForDelays() {
        runTest(TestOptions.defaults().withGrace(ofSeconds(30)), test -> {
            timeline.log(
                    test,
                    withTimeout(ofSeconds(5), () -> withContext(Dispatchers.IO, () -> Timeline.slowly(50, "io"))));
            timeline.log(
                    test,
                    withTimeout(
                            ofSeconds(5),
                            () -> await(CompletableFuture.supplyAsync(() -> Timeline.slowly(50, "future")))));
            timeline.log(
                    test,
                    withTimeout(
                            ofSeconds(5),
                            () -> async(() -> await(CompletableFuture.supplyAsync(() -> Timeline.slowly(50, "nested"))))
                                    .await()));
            timeline.log(test, withTimeoutOrNull(ofSeconds(5), () -> after(Long.MAX_VALUE, 0)));
        });
        assertThat(timeline.events).containsExactly("0 io", "0 future", "0 nested", "5000 null");
    }

    @Test
    void timeoutAroundAFutureThatNeverComesFiresAfterTheGrace() {
        runTest(test ->
                timeline.log(test, withTimeoutOrNull(ofSeconds(5), () -> await(new CompletableFuture<String>()))));
        assertThat(timeline.events).containsExactly("5000 null");
    }

    @Test
    void realWorkThatWaitsForAnotherCoroutineGetsIt() {
        runTest(test -> {
            CyclicBarrier all = new CyclicBarrier(20);
            joinAll(IntStream.range(0, 20)
                    .mapToObj(i -> launch(Dispatchers.IO, () -> all.await()))
                    .toList());
            assertThat(test.currentTime()).isZero();
        });
    }

    @Test
    void realTimeHoldsTheVirtualClock() {
        runTest(test -> {
            launch(() -> timeline.log(test, after(1, 1)));
            long start = System.nanoTime();
            CoroutineTests.realTime(() -> launch(() -> delay(30)));
            assertThat(System.nanoTime() - start).isGreaterThanOrEqualTo(30_000_000);
            timeline.log(test, "real");
        });
        assertThat(timeline.events).containsExactly("0 real", "1 1");
    }

    @Test
    void manualClockRefusesToMoveByItself() {
        runTest(TestOptions.defaults().withManualClock(), test -> {
            Deferred<Integer> later = async(() -> after(1000, 7));
            assertThatThrownBy(later::await)
                    .isInstanceOf(AssertionError.class)
                    .hasMessageContaining("not due")
                    .hasMessageContaining("next timer at 1 s");
            assertThat(test.currentTime()).isZero();
            test.advanceTimeBy(ofSeconds(1));
            assertThat(later.await()).isEqualTo(7);
        });
    }

    @Test
    void clockStartsWhereItIsTold() {
        Instant start = Instant.parse("2030-01-01T23:30:00Z");
        runTest(TestOptions.defaults().withClock(start, ZoneId.of("Asia/Tokyo")), test -> {
            delay(ofHours(1));
            assertThat(ZonedDateTime.now(test.clock())).hasToString("2030-01-02T09:30+09:00[Asia/Tokyo]");
        });
    }

    @Test
    void advancingLeavesWorkDueExactlyThenForRunCurrent() {
        runTest(test -> {
            List.of(99, 100, 101).forEach(millis -> launch(() -> timeline.log(test, after(millis, millis))));
            test.advanceTimeBy(ofMillis(100));
            timeline.log(test, "advanced");
            test.runCurrent();
            timeline.log(test, "current");
            assertThatThrownBy(() -> test.advanceTimeBy(ofMillis(-1))).isInstanceOf(IllegalArgumentException.class);
        });
        assertThat(timeline.events).containsExactly("99 99", "100 advanced", "100 100", "100 current", "101 101");
    }

    @Test
    void advanceUntilIdleDoesNotWaitForBackgroundWorkWhichEndsWithTheBody() {
        runTest(test -> {
            test.backgroundScope().launch(() -> {
                try {
                    while (true) {
                        timeline.log(test, after(40, 0));
                    }
                } finally {
                    nonCancellable(() -> timeline.log(test, after(5, -1)));
                }
            });
            launch(Dispatchers.IO, () -> delay(100));
            test.advanceUntilIdle();
            timeline.log(test, "idle");
        });
        assertThat(timeline.events).containsExactly("40 0", "80 0", "100 idle", "105 -1");
    }

    @Test
    void unconfinedStartsAtOnceAndStandardWaitsItsTurn() {
        runTest(test -> {
            launch(TestDispatcher.standard(test.scheduler()), () -> timeline.log(test, "standard"));
            launch(TestDispatcher.unconfined(test.scheduler()), () -> timeline.log(test, "unconfined"));
            timeline.log(test, "body");
        });
        runTest(TestOptions.defaults().withUnconfinedDispatcher(), test -> {
            delay(1);
            launch(() -> timeline.log(test, "child"));
            timeline.log(test, withContext(Dispatchers.IO, () -> "body"));
        });
        assertThat(timeline.events).containsExactly("0 unconfined", "0 body", "0 standard", "1 child", "1 body");
    }

    @Test
    void immediateMainRunsAtOnceOnlyFromMain() {
        runTest(test -> {
            launch(Dispatchers.MAIN_IMMEDIATE, () -> {
                launch(Dispatchers.MAIN_IMMEDIATE, () -> timeline.log(test, "inner"));
                timeline.log(test, "outer");
            });
            timeline.log(test, "body");
        });
        assertThat(timeline.events).containsExactly("0 body", "0 inner", "0 outer");
    }

    @Test
    void switchingToImmediateMainFromElsewhereWaitsItsTurn() {
        runTest(test -> {
            launch(Dispatchers.MAIN, () -> timeline.log(test, "queued first"));
            withContext(Dispatchers.MAIN_IMMEDIATE, () -> {
                withContext(
                        Dispatchers.IO,
                        () -> test.launch(Dispatchers.MAIN, () -> timeline.log(test, "queued from IO")));
                timeline.log(test, "back on Main");
            });
        });
        assertThat(timeline.events).containsExactly("0 queued first", "0 queued from IO", "0 back on Main");
    }

    @Test
    void timeoutKeepsItsGraceBesideAnotherTimer() {
        runTest(TestOptions.defaults().withGrace(ofSeconds(30)), test -> {
            launch(() -> delay(1000));
            test.runCurrent();
            assertThat(withTimeoutOrNull(
                            ofSeconds(1),
                            () -> await(CompletableFuture.supplyAsync(() -> Timeline.slowly(30, "in time")))))
                    .isEqualTo("in time");
            assertThatThrownBy(() -> CoroutineTests.realTime(test::advanceUntilIdle))
                    .hasMessageContaining("stands still");
        });
    }

    @Test
    void scopeMadeOutsideAnyTestServesEachTestThatUsesIt() {
        try (CoroutineScope singleton = CoroutineScope.supervised(Dispatchers.DEFAULT)) {
            for (int i = 0; i < 2; i++) {
                runTest(test -> timeline.log(
                        test, singleton.async(() -> after(3_600_000, 1)).await()));
            }
        }
        assertThat(timeline.events).containsExactly("3600000 1", "3600000 1");
    }

    @Test
    @Tag("thorough")
    void mixedTestGivesOneTraceAThousandTimesUnderLoad() {
        AtomicBoolean done = new AtomicBoolean();
        Thread load = new Thread(() -> {
            while (!done.get()) {
                Thread.onSpinWait();
            }
        });
        load.start();
        try {
            assertThat(Stream.generate(ClockTest::mixedTrace).limit(1000).distinct())
                    .singleElement()
                    .satisfies(trace -> assertThat(trace).hasSize(11));
        } finally {
            done.set(true);
        }
    }

    private static List<String> mixedTrace() {
        Timeline trace = new Timeline();
        runTest(test -> {
            Channel<String> results = Channel.rendezvous();
            for (CoroutineDispatcher dispatcher : List.of(
                    Dispatchers.IO,
                    Dispatchers.DEFAULT,
                    Dispatchers.MAIN,
                    Dispatchers.IO,
                    Dispatchers.IO.limitedParallelism(1))) {
                launch(dispatcher, () -> {
                    trace.log(test, "start " + dispatcher);
                    delay(10);
                    results.send(dispatcher.toString());
                });
            }
            Flow.from(results).take(5).collect(name -> trace.log(test, name));
            trace.log(test, withTimeoutOrNull(ofMillis(5), () -> after(5, 1)));
        });
        return trace.events;
    }
}
