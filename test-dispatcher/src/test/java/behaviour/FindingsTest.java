package behaviour;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.await;
import static dev.fermata.Coroutines.awaitAll;
import static dev.fermata.Coroutines.awaitCancellation;
import static dev.fermata.Coroutines.coroutineScope;
import static dev.fermata.Coroutines.currentContext;
import static dev.fermata.Coroutines.currentJob;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.nonCancellable;
import static dev.fermata.Coroutines.supervisorScope;
import static dev.fermata.Coroutines.suspendCancellable;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.withTimeout;
import static dev.fermata.Coroutines.withTimeoutOrNull;
import static dev.fermata.test.CoroutineTests.runTest;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.Action;
import dev.fermata.CompletableDeferred;
import dev.fermata.CompletableJob;
import dev.fermata.Continuation;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineExceptionHandler;
import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.Coroutines;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.TimeoutCancellationException;
import dev.fermata.channels.ReceiveChannel;
import dev.fermata.flow.Flow;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.probes.Finding;
import dev.fermata.probes.FindingKind;
import dev.fermata.test.TestBody;
import dev.fermata.test.TestOptions;
import dev.fermata.test.TestScope;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Each kind that needs no agent: a test that raises it, and a near miss that stays quiet. */
class FindingsTest {
    private static final CoroutineExceptionHandler IGNORE = (context, failure) -> {};

    private static void raises(FindingKind kind, String message, TestBody<?> body) {
        List<Finding> seen = new ArrayList<>();
        Unchecked.call(Unchecked.computation(() ->
                runTest(TestOptions.defaults().withIdleLimit(ofMillis(50)), test -> {
                    test.expectFinding(kind, seen::add);
                    body.run(test);
                })));
        assertThat(seen).singleElement().satisfies(finding -> {
            assertThat(finding.message()).contains(message);
            assertThat(finding.location()).startsWith("behaviour.FindingsTest");
            assertThat(finding.remedy()).endsWith(".");
        });
    }

    private static void quiet(TestBody<?> body) {
        AtomicReference<TestScope> scope = new AtomicReference<>();
        Unchecked.call(Unchecked.computation(() -> runTest(test -> {
            scope.set(test);
            body.run(test);
        })));
        assertThat(scope.get().findings()).isEmpty();
    }

    private static String fail() throws IOException {
        throw new IOException("boom");
    }

    private static void computeUntil(BooleanSupplier done) {
        while (!done.getAsBoolean()) {
            Thread.onSpinWait();
        }
    }

    private static void withProperty(String name, String value, Runnable code) {
        System.setProperty(name, value);
        try {
            code.run();
        } finally {
            System.clearProperty(name);
        }
    }

    @Test
    void uncaughtFailure() {
        raises(
                FindingKind.UNCAUGHT_FAILURE,
                "java.io.IOException (boom) reached no parent",
                test -> CoroutineScope.GLOBAL.launch(FindingsTest::fail));
        quiet(test -> CoroutineScope.GLOBAL.launch(IGNORE, FindingsTest::fail));
    }

    @Test
    void uncaughtFailureIsTheCauseAndOnlyItsOwnTypeCanBeExpected() {
        assertThatThrownBy(() -> runTest(test -> {
                    test.expectUncaught(IllegalStateException.class);
                    supervisorScope(() -> launch(FindingsTest::fail));
                }))
                .hasMessageContaining("expected an uncaught java.lang.IllegalStateException, but there was none")
                .hasCauseInstanceOf(IOException.class);
        runTest(test -> {
            test.expectUncaught(IOException.class);
            test.backgroundScope().launch(FindingsTest::fail).join();
        });
    }

    @Test
    void lostFailure() {
        raises(
                FindingKind.LOST_FAILURE,
                "ended an async that nobody awaited",
                test -> supervisorScope(() -> async(FindingsTest::fail)).join());
        quiet(test -> supervisorScope(() -> {
            List<Deferred<String>> all =
                    Stream.generate(() -> async(FindingsTest::fail)).limit(3).toList();
            assertThatThrownBy(() -> awaitAll(all)).hasMessage("boom");
            Deferred<String> watched = async(FindingsTest::fail);
            watched.invokeOnCompletion(failure -> {});
        }));
    }

    @Test
    void leak() {
        raises(
                FindingKind.LEAK,
                "outlived the test, waiting for a delay of 3600 s",
                test -> CoroutineScope.of(Dispatchers.IO).launch(() -> delay(ofHours(1))));
        quiet(test -> {
            test.backgroundScope().launch(Coroutines::awaitCancellation);
            try (CoroutineScope scope = CoroutineScope.of(Dispatchers.IO)) {
                scope.launch(CoroutineContext.EMPTY, CoroutineStart.ATOMIC, () -> nonCancellable(() -> delay(1000)));
            }
        });
    }

    @Test
    void deadlock() {
        raises(
                FindingKind.DEADLOCK,
                "nothing has happened",
                test -> CompletableDeferred.create().await());
        quiet(test -> await(CompletableFuture.supplyAsync(() -> Timeline.slowly(30, "late"))));
    }

    @Test
    void neverResumed() {
        raises(
                FindingKind.NEVER_RESUMED,
                "dropped without being resumed",
                test -> launch(() -> suspendCancellable(continuation -> {})));
        List<Continuation<String>> kept = new ArrayList<>();
        raises(
                FindingKind.DEADLOCK,
                "waits for a callback",
                test -> launch(() -> Coroutines.<String>suspendCancellable(continuation -> kept.add(continuation))));
        assertThat(kept).hasSize(1);
    }

    @Test
    void busyCoroutine() {
        withProperty("fermata.busyThreshold", "40ms", () -> {
            raises(FindingKind.BUSY_COROUTINE, "while others waited for Main", test -> {
                launch(
                        Dispatchers.MAIN,
                        () -> computeUntil(() -> !test.findings().isEmpty()));
                launch(Dispatchers.MAIN, () -> {});
            });
            CompletableFuture<String> aWhile =
                    new CompletableFuture<String>().completeOnTimeout("over", 300, TimeUnit.MILLISECONDS);
            quiet(test -> launch(Dispatchers.MAIN, () -> computeUntil(aWhile::isDone)));
        });
    }

    private static void cancelWhileSuspended(Action<?> body) {
        launch(CoroutineContext.EMPTY, CoroutineStart.UNDISPATCHED, body).cancelAndJoin();
    }

    @Test
    void swallowedCancellation() {
        raises(
                FindingKind.SWALLOWED_CANCELLATION,
                "and went on",
                test -> cancelWhileSuspended(
                        () -> assertThatThrownBy(() -> delay(10)).isInstanceOf(CancellationException.class)));
        raises(
                FindingKind.SWALLOWED_CANCELLATION,
                "cut short",
                test -> cancelWhileSuspended(() -> {
                    try {
                        awaitCancellation();
                    } finally {
                        delay(10);
                    }
                }));
        quiet(test -> {
            cancelWhileSuspended(() -> {
                try {
                    withContext(Dispatchers.IO, () -> coroutineScope(() -> delay(10)));
                } finally {
                    nonCancellable(() -> delay(10));
                }
            });
            assertThatThrownBy(() -> withTimeout(ofMillis(1), () -> delay(10)))
                    .isInstanceOf(IllegalStateException.class);
            delay(10);
        });
    }

    @Test
    void stuckCancelling() {
        withProperty(
                "fermata.cancellingThreshold",
                "40ms",
                () -> raises(
                        FindingKind.STUCK_CANCELLING,
                        "has not ended",
                        test -> launch(() -> {
                            currentJob().cancel();
                            computeUntil(() -> !test.findings().isEmpty());
                        })));
        quiet(test -> cancelWhileSuspended(() -> nonCancellable(() -> delay(ofHours(1)))));
    }

    @Test
    void launchInCancelledScope() {
        raises(FindingKind.LAUNCH_IN_CANCELLED_SCOPE, "is cancelled", test -> {
            CoroutineScope scope = CoroutineScope.of(Dispatchers.MAIN);
            scope.cancel();
            scope.launch(() -> {});
        });
        // It has not yet been told that it is cancelled.
        quiet(test -> launch(CoroutineContext.EMPTY, CoroutineStart.ATOMIC, () -> launch(() -> {}))
                .cancel());
        quiet(test -> {
            CoroutineScope scope = CoroutineScope.of(Dispatchers.MAIN);
            scope.launch(CoroutineContext.EMPTY, CoroutineStart.ATOMIC, () -> scope.launch(() -> {}));
            scope.job().cancelAndJoin();
        });
        raises(FindingKind.LAUNCH_IN_CANCELLED_SCOPE, "is cancelled", test -> {
            CoroutineScope scope = CoroutineScope.of(Dispatchers.MAIN);
            scope.launch(CoroutineContext.EMPTY, CoroutineStart.UNDISPATCHED, () -> {
                try {
                    awaitCancellation();
                } finally {
                    scope.launch(() -> {});
                }
            });
            scope.job().cancelAndJoin();
        });
    }

    @Test
    void ignoredContext() {
        raises(FindingKind.IGNORED_CONTEXT, "can never be called", test -> launch(IGNORE, () -> {}));
        raises(
                FindingKind.IGNORED_CONTEXT,
                "cuts it from test#",
                test -> launch(CompletableJob.supervisor(), () -> {}).join());
        quiet(test -> {
            launch(IGNORE, () -> supervisorScope(() -> launch(FindingsTest::fail)));
            supervisorScope(() -> launch(IGNORE, FindingsTest::fail));
            withContext(currentContext(), () -> {});
        });
    }

    @Test
    void ourOwnOperatorsRaiseNothingWhenCancelledAtAnyMoment() {
        Flow<Integer> ticks = Flow.from(IntStream.range(0, 6).boxed().toList()).onEach(value -> delay(3));
        List<Flow<?>> pipelines = List.of(
                ticks.buffer(),
                ticks.debounce(ofMillis(2)),
                ticks.sample(ofMillis(4)),
                ticks.zip(ticks.take(3), Integer::sum),
                ticks.combine(ticks, Integer::sum),
                ticks.flatMapLatest(value -> ticks),
                ticks.flatMapMerge(2, value -> ticks),
                ticks.mapConcurrently(2, value -> value),
                ticks.flowOn(CoroutineName.of("x")),
                ticks.retry(1).timeout(ofMillis(9)));
        quiet(test -> pipelines.forEach(flow -> IntStream.range(1, 25)
                .forEach(millis -> withTimeoutOrNull(
                        ofMillis(millis),
                        () -> flow.onEach(value -> delay(2)).take(5).count()))));
    }

    @Test
    void equalFindingsAreCounted() {
        assertThat(Timeline.reportOf(
                        test -> IntStream.range(0, 3).forEach(i -> CoroutineScope.GLOBAL.launch(FindingsTest::fail))))
                .containsOnlyOnce("UNCAUGHT_FAILURE")
                .contains("(3 times)");
    }

    @Test
    void bodysOwnFailureStaysTheOneThatIsThrown() {
        AssertionError own = new AssertionError("own");
        assertThatThrownBy(() -> runTest(test -> {
                    CoroutineScope.GLOBAL.launch(FindingsTest::fail).join();
                    throw own;
                }))
                .isSameAs(own);
        assertThat(own.getSuppressed())
                .singleElement()
                .satisfies(findings -> assertThat(findings).hasMessageContaining("UNCAUGHT_FAILURE"));
    }

    @Test
    void escapedTimeout() {
        raises(
                FindingKind.ESCAPED_TIMEOUT,
                "Timed out after 5 ms",
                test -> launch(() -> withTimeout(ofMillis(5), () -> delay(10))));
        quiet(test -> launch(() -> withTimeoutOrNull(
                ofMillis(5),
                () -> async(() -> {
                            delay(10);
                            return 1;
                        })
                        .await())));
        quiet(test -> {
            Deferred<Integer> late = async(() -> withTimeout(
                    ofMillis(5), () -> CompletableDeferred.<Integer>create().await()));
            assertThatThrownBy(late::await).isInstanceOf(TimeoutCancellationException.class);
        });
    }

    @Test
    void childThatItsParentsTimeoutCancelsHasLetNothingEscape() {
        quiet(test -> assertThatThrownBy(() -> withTimeout(ofMillis(5), () -> launch(() -> delay(10))))
                .isInstanceOf(TimeoutCancellationException.class));
    }

    @Test
    void timeoutThatAnOperatorPassesOnHasNotEscaped() {
        Flow<Integer> late = Flow.flow(out -> withTimeout(ofMillis(5), () -> delay(10)));
        for (Flow<Integer> flow :
                List.of(late.buffer(), late.debounce(ofMillis(1)), late.combine(Flow.of(1), (a, b) -> a))) {
            quiet(test -> assertThatThrownBy(flow::collect).isInstanceOf(TimeoutCancellationException.class));
        }
    }

    @Test
    void failureOfABackgroundProducerIsLostUnlessItIsReceived() {
        Flow<String> failing = Flow.flow(out -> fail());
        raises(FindingKind.LOST_FAILURE, "(boom) ended a producer", test -> {
            failing.produceIn(test.backgroundScope());
            delay(1);
        });
        for (int pause : List.of(0, 1)) {
            quiet(test -> {
                ReceiveChannel<String> channel = failing.produceIn(test.backgroundScope());
                delay(pause);
                assertThatThrownBy(channel::receive).isInstanceOf(IOException.class);
            });
        }
    }
}
