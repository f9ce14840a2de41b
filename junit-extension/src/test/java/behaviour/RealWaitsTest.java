package behaviour;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.await;
import static dev.fermata.Coroutines.coroutineScope;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.withTimeoutOrNull;
import static dev.fermata.test.CoroutineTests.runTest;
import static java.time.Duration.ofSeconds;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.mockito.Mockito.after;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.timeout;
import static org.mockito.Mockito.verify;

import dev.fermata.CoroutineDispatcher;
import dev.fermata.Dispatchers;
import dev.fermata.test.TestBody;
import dev.fermata.test.TestOptions;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Code that waits on a real thread, in a test that does not include threads. */
class RealWaitsTest {
    private static final TestOptions QUICK =
            TestOptions.defaults().detectingBlocking().withTimeout(ofSeconds(20));
    private static final TestOptions SHORT = TestOptions.defaults().withTimeout(ofSeconds(2));

    private static void delayHolding(ReentrantLock lock, Runnable wait) {
        lock.lock();
        try {
            wait.run();
        } finally {
            lock.unlock();
        }
    }

    private static List<String> notesOn(TestBody<?> body) {
        Throwable failure = catchThrowable(() -> runTest(QUICK, body));
        return Stream.of(failure.getSuppressed())
                .map(Throwable::getMessage)
                .filter(note -> !note.startsWith("Timeline"))
                .toList();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void clockMovesWhileIoWaitsForTheLockOfOneThatNeedsADelayToEnd(boolean inChild) {
        ReentrantLock lock = new ReentrantLock(true);
        List<Long> ends = new CopyOnWriteArrayList<>();
        runTest(QUICK, test -> {
            for (int i = 0; i < 3; i++) {
                launch(
                        Dispatchers.IO,
                        () -> delayHolding(lock, () -> {
                            if (inChild) {
                                coroutineScope(() -> launch(() -> delay(1000)));
                            } else {
                                delay(1000);
                            }
                            ends.add(test.currentTime());
                        }));
            }
        });
        assertThat(ends).containsExactly(1000L, 2000L, 3000L);
    }

    @Test
    void cacheWhoseLoaderDelaysLoadsOnceForCallersOnIo() {
        Map<String, Long> cache = new ConcurrentHashMap<>();
        runTest(QUICK, test -> {
            List<Long> loaded = Stream.generate(() -> async(
                            Dispatchers.IO,
                            () -> cache.computeIfAbsent("tea", key -> {
                                delay(1000);
                                return test.currentTime();
                            })))
                    .limit(2)
                    .toList()
                    .stream()
                    .map(caller -> caller.await())
                    .toList();
            assertThat(loaded).containsExactly(1000L, 1000L);
        });
    }

    @Test
    void waiterThatLeavesTheHolderAThreadIsNoDeadlock() {
        ReentrantLock lock = new ReentrantLock();
        CoroutineDispatcher pair = Dispatchers.IO.limitedParallelism(2);
        runTest(QUICK, test -> {
            coroutineScope(() -> {
                launch(pair, () -> delayHolding(lock, () -> delay(1000)));
                launch(pair, () -> delayHolding(lock, () -> delay(1000)));
            });
            assertThat(test.currentTime()).isEqualTo(2000);
        });
    }

    @Test
    void waiterThatTakesTheLastThreadOfTheHolderIsStillADeadlock() {
        ReentrantLock lock = new ReentrantLock();
        CoroutineDispatcher single = Dispatchers.IO.limitedParallelism(1);
        assertThatThrownBy(() -> runTest(QUICK, test -> {
                    launch(single, () -> delayHolding(lock, () -> delay(1000)));
                    launch(single.limitedParallelism(4), () -> delayHolding(lock, () -> delay(1000)));
                }))
                .hasMessageContainingAll("DEADLOCK", "Do not suspend while you hold a JDK lock");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void bodyThatJoinsAFutureOfItsChildFailsWithTheRemedyAndEnds(boolean onIo) {
        CompletableFuture<Integer> price = new CompletableFuture<Integer>().orTimeout(30, SECONDS);
        assertThatThrownBy(() -> runTest(SHORT, test -> {
                    launch(() -> {
                        delay(100);
                        price.complete(4);
                    });
                    int unused = onIo ? withContext(Dispatchers.IO, () -> price.join()) : price.join();
                }))
                .hasMessageContainingAll("within its limit", "RealWaitsTest.java:", "includeThreads = true");
        assertThat(price).isCompletedWithValue(4);
        assertThat(Thread.currentThread().isInterrupted()).isFalse();
    }

    @Test
    void timedWaitThatRunsOutBesideADelayIsNoted() {
        BlockingQueue<String> queue = new LinkedBlockingQueue<>();
        assertThat(notesOn(test -> {
                    launch(() -> {
                        delay(100);
                        queue.add("tea");
                    });
                    assertThat(async(Dispatchers.IO, () -> queue.poll(2000, MILLISECONDS))
                                    .await())
                            .isEqualTo("tea");
                }))
                .singleElement()
                .asString()
                .contains("has waited in real time at behaviour.RealWaitsTest", "includeThreads = true");
    }

    @Test
    void slowWorkOnIoGetsNoNote() {
        assertThat(notesOn(test -> {
                    launch(() -> delay(100));
                    async(Dispatchers.IO, () -> {
                                Thread.sleep(300);
                                return 0;
                            })
                            .await();
                    throw new AssertionError("unrelated");
                }))
                .isEmpty();
    }

    @Test
    void timeoutThatOutlastsTheGraceNamesIt() {
        assertThat(notesOn(test -> assertThat(
                                withTimeoutOrNull(ofSeconds(30), () -> await(new CompletableFuture<String>())))
                        .isNotNull()))
                .singleElement()
                .asString()
                .contains("after only 400 ms of real time", "grace");
    }

    @Test
    void timedVerificationThatKeepsTheCoroutineFromRunningIsNoted() {
        Runnable save = mock();
        assertThat(notesOn(test -> {
                    launch(Dispatchers.IO, save::run);
                    verify(save, timeout(2000)).run();
                }))
                .singleElement()
                .asString()
                .contains("Mockito has waited at behaviour.RealWaitsTest", "advanceUntilIdle()");
    }

    @Test
    void timedVerificationThatPassesForThatReasonWarns() {
        Runnable save = mock();
        assertThat(TestThreads.warningsOf(() -> runTest(QUICK, test -> {
                    launch(Dispatchers.IO, save::run);
                    verify(save, after(2000).never()).run();
                })))
                .contains("Warning in", "Mockito has waited at");
    }

    @Test
    void parallelStreamThatWaitsForItsOtherPartsDoesNotBlock() {
        runTest(
                QUICK,
                test -> async(Dispatchers.DEFAULT, () -> {
                            Thread caller = Thread.currentThread();
                            CompletableFuture<Boolean> shared = new CompletableFuture<>();
                            IntStream.range(0, 2).parallel().forEach(part -> {
                                // The other part ends only once the caller waits for it.
                                if (Thread.currentThread() == caller) {
                                    spinUntil(shared::isDone);
                                } else {
                                    shared.complete(true);
                                    spinUntil(() -> caller.getState() == Thread.State.WAITING);
                                    LockSupport.parkNanos(5_000_000);
                                }
                            });
                            return true;
                        })
                        .await());
    }

    private static void spinUntil(BooleanSupplier done) {
        while (!done.getAsBoolean() && !Thread.currentThread().isInterrupted()) {
            Thread.onSpinWait();
        }
    }
}
