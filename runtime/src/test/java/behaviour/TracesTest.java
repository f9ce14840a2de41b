package behaviour;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.await;
import static dev.fermata.Coroutines.awaitAll;
import static dev.fermata.Coroutines.awaitCancellation;
import static dev.fermata.Coroutines.coroutineScope;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.suspendCancellable;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.withTimeout;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.fermata.Action;
import dev.fermata.CompletableDeferred;
import dev.fermata.CompletableJob;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineExceptionHandler;
import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.Dispatchers;
import dev.fermata.TimeoutCancellationException;
import dev.fermata.channels.Channel;
import dev.fermata.flow.Flow;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What the trace of a failure tells, with assertions enabled as they are in tests. */
class TracesTest {
    private static String thrower() {
        throw new ArithmeticException();
    }

    private static void caller(Action<RuntimeException> call) {
        call.run();
    }

    private static void waitingCall() {
        awaitCancellation();
    }

    private static Named<Action<RuntimeException>> by(String way, Action<RuntimeException> call) {
        return Named.of(way, call);
    }

    static Stream<Named<Action<RuntimeException>>> ways() {
        return Stream.of(
                by(
                        "await",
                        () -> async(CompletableJob.create(), TracesTest::thrower)
                                .await()),
                by("awaitAll", () -> awaitAll(List.of(async(CompletableJob.create(), TracesTest::thrower)))),
                by("a child", () -> coroutineScope(() -> launch(TracesTest::thrower))),
                by(
                        "flowOn",
                        () -> Flow.flow(out -> thrower()).flowOn(Dispatchers.IO).collect()),
                by(
                        "a channel",
                        () -> Channel.produce(CompletableJob.create(), 0, out -> thrower())
                                .receive()),
                by("a future", () -> await(CompletableFuture.supplyAsync(TracesTest::thrower))),
                by(
                        "a callback",
                        () -> suspendCancellable(continuation -> new Thread(
                                        () -> continuation.resumeWithException(catchThrowable(TracesTest::thrower)))
                                .start())));
    }

    @ParameterizedTest
    @MethodSource("ways")
    void failureFromElsewhereNamesItsThrowerAndThenItsCaller(Action<RuntimeException> call) {
        Throwable failure = runBlocking(() -> catchThrowable(() -> caller(call)));
        assertThat(failure)
                .isExactlyInstanceOf(ArithmeticException.class)
                .hasNoCause()
                .hasNoSuppressedExceptions();
        assertThat(failure.getStackTrace())
                .extracting(StackTraceElement::getMethodName)
                .startsWith("thrower")
                .containsSubsequence("rethrownIn", "caller");
    }

    @Test
    void failureOnTheCallersOwnStackIsLeftAlone() {
        Throwable failure =
                catchThrowable(() -> runBlocking(() -> withContext(Dispatchers.IO, () -> caller(TracesTest::thrower))));
        assertThat(failure.getStackTrace())
                .extracting(StackTraceElement::getMethodName)
                .containsOnlyOnce("caller")
                .doesNotContain("rethrownIn");
    }

    @Test
    void oneFailureStaysOneObjectAndItsTraceStopsGrowing() {
        ArithmeticException failure = new ArithmeticException();
        CompletableDeferred<String> failed = CompletableDeferred.create();
        failed.completeExceptionally(failure);
        List<Integer> lengths = new ArrayList<>();
        runBlocking(() -> {
            for (int i = 0; i < 50; i++) {
                assertThatThrownBy(failed::await).isSameAs(failure);
                lengths.add(failure.getStackTrace().length);
            }
        });
        assertThat(lengths.subList(5, 50)).containsOnly(lengths.get(5));
    }

    @Test
    void timeoutNamesItsCoroutineAndTheCallThatWasWaiting() {
        assertThatThrownBy(() -> runBlocking(
                        CoroutineName.of("checkout"),
                        () -> withTimeout(ofMillis(100), () -> {
                            coroutineScope(() -> waitingCall());
                        })))
                .isInstanceOf(TimeoutCancellationException.class)
                .hasMessageContaining("checkout#")
                .hasStackTraceContaining("waitingCall");
    }

    @Test
    void lastResortReportNamesTheCoroutine() {
        Throwable reported = reportedFor(CoroutineName.of("upload"));
        assertThat(reported).isInstanceOf(ArithmeticException.class).hasStackTraceContaining("Uncaught in upload#");
    }

    @Test
    void handlerThatThrowsIsTheCauseAndTheFailureIsKept() {
        IllegalStateException broken = new IllegalStateException();
        CoroutineExceptionHandler handler = (context, failure) -> {
            throw broken;
        };
        Throwable reported = reportedFor(handler);
        assertThat(reported).cause().isSameAs(broken);
        assertThat(reported.getSuppressed()).hasAtLeastOneElementOfType(ArithmeticException.class);
    }

    private static Throwable reportedFor(CoroutineContext context) {
        CompletableFuture<Throwable> reported = new CompletableFuture<>();
        Thread.UncaughtExceptionHandler before = Thread.getDefaultUncaughtExceptionHandler();
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> reported.complete(failure));
        try {
            CoroutineScope.GLOBAL.launch(context, TracesTest::thrower);
            return runBlocking(() -> await(reported));
        } finally {
            Thread.setDefaultUncaughtExceptionHandler(before);
        }
    }
}
