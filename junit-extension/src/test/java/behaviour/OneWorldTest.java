package behaviour;

import static dev.fermata.Coroutines.await;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.runInterruptible;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.withTimeoutOrNull;
import static dev.fermata.test.CoroutineTests.runTest;
import static java.time.Duration.ofSeconds;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.fermata.Action;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.junit.CoroutineTest;
import dev.fermata.junit.CoroutineTestOptions;
import dev.fermata.probes.FindingKind;
import dev.fermata.test.TestOptions;
import dev.fermata.test.TestScope;
import dev.fermata.test.VirtualTime;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;

/** Coroutine tests whose threads are the test's too. */
@CoroutineTestOptions(includeThreads = true)
class OneWorldTest {
    private static final TestOptions THREADS = TestOptions.defaults().includingThreads();

    private final List<String> events = new CopyOnWriteArrayList<>();

    private void log(Object event) {
        events.add(Instant.now().getEpochSecond() + " " + event);
    }

    @CoroutineTest
    void delaysSleepsSchedulersAndClocksAgree(TestScope test) throws Exception {
        ScheduledExecutorService pool = Executors.newScheduledThreadPool(1);
        Future<?> scheduled = pool.schedule(() -> log("scheduled"), 20, SECONDS);
        Thread thread = TestThreads.start("sleeper", () -> {
            SECONDS.sleep(40);
            log("thread");
        });
        launch(() -> {
            delay(ofSeconds(10));
            log("delay");
        });
        launch(Dispatchers.IO, () -> {
            SECONDS.sleep(30);
            log("io");
        });
        thread.join();
        scheduled.get();
        pool.shutdown();
        assertThat(events).containsExactly("10 delay", "20 scheduled", "30 io", "40 thread");
        assertThat(test.currentTime()).isEqualTo(40_000);
        assertThat(test.clock().instant()).isEqualTo(Instant.now());
    }

    @CoroutineTest
    void timeoutsAndFuturesCrossTheSeam() throws InterruptedException {
        ExecutorService pool = Executors.newCachedThreadPool();
        Supplier<CompletableFuture<String>> slow = () ->
                CompletableFuture.supplyAsync(() -> "value", CompletableFuture.delayedExecutor(60, SECONDS, pool));
        log(withTimeoutOrNull(ofSeconds(30), () -> await(slow.get())));
        log(withTimeoutOrNull(ofSeconds(90), () -> await(slow.get())));
        log(withTimeoutOrNull(
                ofSeconds(5),
                () -> withContext(Dispatchers.IO, () -> runInterruptible(() -> new LinkedBlockingQueue<>().take()))));
        withContext(Dispatchers.from(pool), () -> {
            delay(ofSeconds(5));
            log("on the executor");
        });
        pool.shutdown();
        assertThat(events).containsExactly("30 null", "90 value", "95 null", "100 on the executor");
    }

    @CoroutineTest
    @CoroutineTestOptions(manualClock = true)
    void testAdvancesThreadsByHand(TestScope test) {
        TestThreads.start("sleeper", () -> {
            log("started");
            SECONDS.sleep(10);
            log("once");
            SECONDS.sleep(10);
            log("twice");
        });
        test.runCurrent();
        assertThat(events).containsExactly("0 started");
        test.advanceTimeBy(ofSeconds(15));
        assertThat(events).containsExactly("0 started", "10 once");
        test.advanceUntilIdle();
        assertThat(events).containsExactly("0 started", "10 once", "20 twice");
    }

    @CoroutineTest
    void idlePoolDoesNotMakeAdvanceUntilIdleGoOn(TestScope test) {
        ExecutorService pool = Executors.newCachedThreadPool();
        pool.execute(() -> LockSupport.parkNanos(SECONDS.toNanos(5)));
        test.advanceUntilIdle();
        assertThat(test.currentTime()).isEqualTo(5000);
        pool.shutdown();
    }

    @CoroutineTest
    void sleepOnMainIsAFindingAndKeepsMainFromOthers(TestScope test) {
        test.expectFinding(
                FindingKind.BLOCKING_CALL,
                finding -> assertThat(finding.toString())
                        .contains("Thread.sleep blocked Main for 10 s", "at behaviour.OneWorldTest", "Use delay"));
        Job sleeper = launch(Dispatchers.MAIN, () -> Thread.sleep(10_000));
        Job behind = launch(Dispatchers.MAIN, () -> log("main"));
        launch(Dispatchers.DEFAULT, () -> log("default"));
        sleeper.join();
        behind.join();
        assertThat(events).containsExactly("0 default", "10 main");
    }

    @Nested
    class WithFixtures {
        private final Thread fromField = TestThreads.start("field", () -> {
            SECONDS.sleep(7);
            log("field");
        });

        @BeforeEach
        void setUp() throws InterruptedException {
            SECONDS.sleep(1);
            delay(ofSeconds(1));
        }

        @CoroutineTest
        void constructorAndSetUpArePartOfTheRun() throws InterruptedException {
            log("body");
            fromField.join();
            assertThat(events).containsExactly("2 body", "7 field");
        }
    }

    @Test
    void threadThatDiesFailsACoroutineTest() {
        assertThatThrownBy(() -> runTest(
                        THREADS,
                        test -> TestThreads.start("worker", () -> Integer.parseInt("no"))
                                .join()))
                .hasMessageContainingAll(
                        "UNCAUGHT_FAILURE", "NumberFormatException", "in worker", "at behaviour.OneWorldTest");
    }

    @Test
    void coroutineFindingsWarnInAPlainRunUnlessItIsStrict() {
        Action<RuntimeException> body =
                () -> runBlocking(() -> withContext(Dispatchers.MAIN, () -> LockSupport.parkNanos(SECONDS.toNanos(1))));
        assertThat(TestThreads.warningsOf(() -> VirtualTime.run(body))).contains("Warning", "BLOCKING_CALL");
        assertThatThrownBy(() -> VirtualTime.run(TestOptions.defaults().strict(), body))
                .hasMessageContaining("BLOCKING_CALL");
    }

    @Test
    void coroutineTestInsideARunKeepsItsOwnClock() {
        VirtualTime.run(() -> {
            runTest(test -> {
                launch(() -> delay(ofSeconds(5))).join();
                events.add("inner " + test.currentTime());
            });
            events.add("outer " + TestThreads.millis());
        });
        assertThat(events).containsExactly("inner 5000", "outer 0");
    }

    @Test
    void exploringFindsAnOrderOfThreadsAndReplaysIt() {
        Action<InterruptedException> body = () -> {
            List<String> order = new CopyOnWriteArrayList<>();
            TestThreads.joinAll(
                    TestThreads.start("a", () -> order.add("a")), TestThreads.start("b", () -> order.add("b")));
            assertThat(order).containsExactly("a", "b");
        };
        String report = String.valueOf(
                catchThrowable(() -> VirtualTime.run(TestOptions.defaults().exploring(50), body))
                        .getMessage());
        assertThat(report).contains("1 switch", "<- switch: ");
        assertThatThrownBy(() -> VirtualTime.run(
                        TestOptions.defaults().replaying(report.substring(report.lastIndexOf('=') + 1)), body))
                .hasMessageEndingWith(report.substring(report.indexOf("\n| ")));
        assertThatThrownBy(() -> VirtualTime.run(TestOptions.defaults().replaying("v1:0.1"), body))
                .hasMessageContaining("b starts   <- switch: ahead of a");
    }
}
