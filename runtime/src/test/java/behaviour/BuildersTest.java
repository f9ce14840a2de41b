package behaviour;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.awaitCancellation;
import static dev.fermata.Coroutines.coroutineScope;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.joinAll;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.nonCancellable;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.runInterruptible;
import static dev.fermata.Coroutines.supervisorScope;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.withTimeout;
import static dev.fermata.Coroutines.withTimeoutOrNull;
import static dev.fermata.Coroutines.yieldNow;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.CloseableDispatcher;
import dev.fermata.CompletableDeferred;
import dev.fermata.CompletableJob;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineDispatcher;
import dev.fermata.CoroutineExceptionHandler;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.JobState;
import dev.fermata.TimeoutCancellationException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BuildersTest {
    private final List<String> events = new CopyOnWriteArrayList<>();

    @Test
    void scopeWaitsForItsOwnChildrenAndLetsOthersRun() {
        runBlocking(() -> {
            launch(() -> {
                delay(200);
                events.add("outer");
            });
            coroutineScope(() -> {
                launch(() -> {
                    delay(900);
                    events.add("nested");
                });
                delay(100);
                events.add("scope");
            });
            events.add("over");
        });
        assertThat(events).containsExactly("scope", "outer", "nested", "over");
    }

    @Test
    void manyDelaysOverlapAndEndInLaunchOrder() {
        int count = Runtime.version().feature() >= 21 ? 100_000 : 2_000;
        List<Integer> order = new ArrayList<>();
        // One after another they would take far longer than the test's time limit.
        runBlocking(() -> IntStream.range(0, count)
                .forEach(i -> launch(() -> {
                    delay(1000);
                    order.add(i);
                })));
        assertThat(order).isEqualTo(IntStream.range(0, count).boxed().toList());
    }

    @Test
    void checkedFailureOfAChildComesOutAsTheSameObject() {
        IOException failure = new IOException("disk");
        assertThatThrownBy(() -> runBlocking(() -> {
                    launch(Dispatchers.IO, () -> {
                        throw failure;
                    });
                    awaitCancellation();
                }))
                .isSameAs(failure);
    }

    @Test
    void awaitCanDeclareACheckedFailure() {
        String outcome = runBlocking(() -> supervisorScope(() -> {
            Deferred<String> reading = async(() -> Files.readString(Path.of("no such file")));
            try {
                return reading.await(IOException.class);
            } catch (IOException e) {
                return e.getClass().getSimpleName();
            }
        }));
        assertThat(outcome).isEqualTo("NoSuchFileException");
    }

    @Test
    void bodyKeepsTheCallingThreadOnEveryDispatcher() {
        Thread caller = Thread.currentThread();
        runBlocking(() -> {
            for (CoroutineDispatcher dispatcher :
                    List.of(Dispatchers.IO, Dispatchers.DEFAULT, Dispatchers.UNCONFINED)) {
                withContext(dispatcher, () -> {
                    delay(1);
                    assertThat(Thread.currentThread()).isSameAs(caller);
                });
            }
            assertThat(withContext(Dispatchers.IO, Support::dispatcherThread)).startsWith("fermata-io");
            assertThat(Support.dispatcherThread()).isEqualTo(caller.getName());
        });
        assertThat(runBlocking(Dispatchers.DEFAULT, () -> Thread.currentThread()))
                .isSameAs(caller);
    }

    @Test
    void childrenGoOnWhileTheBodyIsBlockedOnAnotherDispatcher() {
        CountDownLatch childRan = new CountDownLatch(1);
        runBlocking(() -> {
            launch(childRan::countDown);
            withContext(Dispatchers.IO, () -> Support.waitFor(childRan));
        });
        assertThat(childRan.getCount()).isZero();
    }

    @Test
    void stackTraceIsWholeAfterSuspensions() {
        List<String> methods = runBlocking(() -> async(this::outerStep).await());
        assertThat(methods).contains("outerStep");
    }

    private List<String> outerStep() {
        return withContext(Dispatchers.IO, () -> {
            delay(1);
            return Stream.of(new Throwable().getStackTrace())
                    .map(StackTraceElement::getMethodName)
                    .toList();
        });
    }

    @Test
    void jobGoesThroughItsStates() {
        runBlocking(() -> {
            CompletableDeferred<String> gate = CompletableDeferred.create();
            Job job = launch(
                    CoroutineContext.EMPTY,
                    CoroutineStart.LAZY,
                    () -> launch(() -> nonCancellable(() -> gate.await())));
            assertThat(job.state()).isEqualTo(JobState.NEW);
            assertThat(job.start()).isTrue();
            assertThat(job.state()).isEqualTo(JobState.ACTIVE);
            yieldNow();
            yieldNow();
            assertThat(job.state()).isEqualTo(JobState.COMPLETING);
            assertThat(job.children()).singleElement().extracting(Job::parent).isSameAs(job);
            CancellationException cause = new CancellationException("enough");
            job.cancel(cause);
            job.invokeOnCompletion(ended -> events.add(ended.getMessage()));
            assertThat(job.state()).isEqualTo(JobState.CANCELLING);
            gate.complete("go");
            job.join();
            assertThat(job.state()).isEqualTo(JobState.CANCELLED);
            assertThat(job.parent()).isNull();
        });
        assertThat(events).containsExactly("enough");
    }

    @Test
    void childStartsItsLazyParent() {
        runBlocking(() -> {
            Job lazy = launch(CoroutineContext.EMPTY, CoroutineStart.LAZY, () -> events.add("started"));
            CompletableJob.create(lazy).complete();
        });
        assertThat(events).containsExactly("started");
    }

    @Test
    void completableJobEndsOnlyAfterItsChildren() {
        CompletableJob job = CompletableJob.create();
        CompletableDeferred<Integer> child = CompletableDeferred.create(job);
        assertThat(job.complete()).isTrue();
        assertThat(job.complete()).isFalse();
        assertThat(job.state()).isEqualTo(JobState.COMPLETING);
        assertThatThrownBy(child::getCompleted).hasMessageContaining("no result yet");
        child.complete(7);
        assertThat(job.state()).isEqualTo(JobState.COMPLETED);
        assertThat(child.getCompleted()).isEqualTo(7);
    }

    @Test
    void disposedHandlerIsNotCalledAndAThrowingOneDoesNotStopTheRest() {
        CoroutineContext handler =
                CoroutineExceptionHandler.of((context, failure) -> events.add("handled " + failure.getMessage()));
        runBlocking(handler, () -> {
            Job job = launch(() -> {});
            job.invokeOnCompletion(ended -> events.add("disposed")).dispose();
            job.invokeOnCompletion(ended -> {
                throw new IllegalStateException("bad handler");
            });
            job.invokeOnCompletion(ended -> events.add("last"));
        });
        assertThat(events).containsExactly("handled bad handler", "last");
    }

    @Test
    void failureWithNoHandlerGoesToTheDispatcherThreadsHandler() {
        CompletableFuture<Throwable> seen = new CompletableFuture<>();
        RuntimeException failure = new RuntimeException("boom");
        try (CloseableDispatcher dispatcher = Dispatchers.from(Executors.newSingleThreadExecutor(body -> {
            Thread thread = new Thread(body);
            thread.setUncaughtExceptionHandler((where, thrown) -> seen.complete(thrown));
            return thread;
        }))) {
            CoroutineScope.GLOBAL.launch(dispatcher, () -> {
                throw failure;
            });
            assertThat(seen.join()).isSameAs(failure);
        }
    }

    @Test
    void oneFailureEndsAPlainScopeButNotASupervisedOne() {
        CoroutineContext quiet = CoroutineExceptionHandler.of((context, failure) -> {});
        try (CoroutineScope plain = CoroutineScope.of(quiet);
                CoroutineScope supervised = CoroutineScope.supervised(quiet)) {
            runBlocking(() -> joinAll(Stream.of(plain, supervised)
                    .map(scope -> scope.launch(() -> {
                        throw new IOException();
                    }))
                    .toList()));
            assertThat(plain.isActive()).isFalse();
            assertThat(runBlocking(() -> supervised.async(() -> "alive").await()))
                    .isEqualTo("alive");
        }
        assertThatThrownBy(CoroutineScope.GLOBAL::cancel).hasMessageContaining("GLOBAL has no job");
    }

    @Test
    void timeoutShowsTheCallersStack() {
        assertThatThrownBy(() -> runBlocking(() -> withTimeout(ofMillis(5), () -> awaitCancellation())))
                .isInstanceOf(TimeoutCancellationException.class)
                .hasMessage("Timed out after 5 ms")
                .hasStackTraceContaining("timeoutShowsTheCallersStack");
    }

    @Test
    void cancellationInterruptsAnInterruptibleBlockAndLeavesNoFlag() throws InterruptedException {
        runBlocking(() -> {
            CompletableDeferred<Boolean> entered = CompletableDeferred.create();
            Job job = launch(Dispatchers.IO, () -> {
                try {
                    runInterruptible(() -> {
                        entered.complete(true);
                        new CountDownLatch(1).await();
                    });
                } finally {
                    events.add("flag " + Thread.currentThread().isInterrupted());
                }
            });
            entered.await();
            job.cancelAndJoin();
            // On the caller's own thread, the interrupt must not be taken for one that cancels runBlocking.
            events.add(""
                    + withTimeoutOrNull(
                            ofMillis(10),
                            () -> withContext(
                                    Dispatchers.IO,
                                    () -> runInterruptible(() -> new CountDownLatch(1).await(1, TimeUnit.HOURS)))));
            yieldNow();
        });
        assertThat(events).containsExactly("flag false", "null");
    }
}
