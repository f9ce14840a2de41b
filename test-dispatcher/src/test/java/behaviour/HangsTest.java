package behaviour;

import static dev.fermata.Coroutines.currentJob;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.isActive;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.nonCancellable;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.withTimeout;
import static dev.fermata.Coroutines.withTimeoutOrNull;
import static dev.fermata.Coroutines.yieldNow;
import static dev.fermata.test.CoroutineTests.runTest;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.fermata.CompletableDeferred;
import dev.fermata.CoroutineName;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.channels.Channel;
import dev.fermata.sync.Mutex;
import dev.fermata.test.TestDispatcher;
import dev.fermata.test.TestOptions;
import dev.fermata.test.TestScheduler;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnJre;
import org.junit.jupiter.api.condition.JRE;

class HangsTest {
    private static final TestOptions IMPATIENT = TestOptions.defaults().withIdleLimit(ofMillis(50));
    private static final TestOptions PATIENT =
            TestOptions.defaults().withIdleLimit(ofHours(1)).withTimeout(ofHours(1));
    private static final TestOptions SHORT = TestOptions.defaults().withTimeout(ofMillis(500));

    private static void lockInBothOrders() {
        Mutex cart = new Mutex("cart");
        Mutex stock = new Mutex("stock");
        launch(
                CoroutineName.of("pay"),
                () -> cart.withLock(() -> {
                    delay(1);
                    stock.lock();
                }));
        launch(
                CoroutineName.of("restock"),
                () -> stock.withLock(() -> {
                    delay(1);
                    cart.lock();
                }));
    }

    @Test
    void cycleFailsAtOnceWithEachMemberTheTreeAndADump() throws IOException {
        String report = Timeline.reportOf(PATIENT, test -> lockInBothOrders());
        assertThat(report)
                .containsPattern(
                        "DEADLOCK  pay#\\d+ waits for Mutex\\(stock\\), held by restock#\\d+; restock#\\d+ waits for Mutex\\(cart\\), held by pay#\\d+")
                .containsPattern(
                        "restock#\\d+  ACTIVE on Test.*waits for Mutex\\(cart\\).*\n.*at behaviour.HangsTest.lambda.*HangsTest.java:\\d+");
        JsonNode dump = new ObjectMapper()
                .readTree(
                        Path.of(report.substring(report.indexOf("Dump: ") + 6)).toFile());
        assertThat(dump.findValuesAsText("description")).contains("Mutex(cart)", "Mutex(stock)");
    }

    @Test
    void cycleIsFoundBehindAnEndlessBackgroundTimer() {
        assertThat(Timeline.reportOf(PATIENT, test -> {
                    test.backgroundScope().launch(() -> {
                        while (true) {
                            delay(1000);
                        }
                    });
                    lockInBothOrders();
                }))
                .contains("DEADLOCK");
    }

    @Test
    void childThatJoinsItsParentIsACycle() {
        assertThat(Timeline.reportOf(PATIENT, test -> {
                    Job parent = currentJob();
                    launch(CoroutineName.of("child"), parent::join);
                }))
                .containsPattern("test#\\d+ waits for its child child#\\d+; child#\\d+ waits for test#");
    }

    @Test
    void cycleThatATimeoutBreaksIsNoFinding() {
        runTest(test -> assertThat(withTimeoutOrNull(ofSeconds(1), () -> {
                    lockInBothOrders();
                    return "done";
                }))
                .isNull());
    }

    @Test
    void otherHangNamesTheOneThatWaitsAndUnwindsEveryone() {
        List<Thread> threads = new CopyOnWriteArrayList<>();
        List<String> cleanUps = new CopyOnWriteArrayList<>();
        String report = Timeline.reportOf(
                IMPATIENT,
                test -> launch(CoroutineName.of("worker"), () -> {
                    threads.add(Thread.currentThread());
                    try {
                        nonCancellable(() -> Channel.rendezvous().named("jobs").receive());
                    } finally {
                        cleanUps.add("ran");
                    }
                }));
        assertThat(report)
                .containsPattern(
                        "DEADLOCK  worker#\\d+ waits for an element of Channel\\(jobs\\), and nothing has happened for 50 ms.*\n  at behaviour.HangsTest");
        assertThat(cleanUps).containsExactly("ran");
        assertThat(threads).singleElement().satisfies(thread -> {
            thread.join();
            assertThat(thread.isAlive()).isFalse();
        });
    }

    @Test
    void loopThatYieldsForEverIsStopped() {
        assertThat(Timeline.reportOf(
                        SHORT,
                        test -> nonCancellable(() -> {
                            while (true) {
                                yieldNow();
                            }
                        })))
                .contains("did not end within its limit of 500 ms", "keep running");
    }

    @Test
    void childThatNeverSuspendsFailsTheTest() {
        AtomicBoolean released = new AtomicBoolean();
        try {
            assertThat(Timeline.reportOf(
                            SHORT,
                            test -> launch(CoroutineName.of("spinner"), () -> {
                                while (!released.get()) {
                                    Thread.onSpinWait();
                                }
                            })))
                    .containsPattern("spinner#\\d+ does not suspend at behaviour.HangsTest");
        } finally {
            released.set(true);
        }
    }

    @Test
    void bodyThatNeverSuspendsFailsOnceItHeedsCancellationOrAnInterrupt() {
        assertThat(Timeline.reportOf(SHORT, test -> {
                    while (isActive()) {
                        Thread.onSpinWait();
                    }
                }))
                .contains("does not suspend");
        assertThat(Timeline.reportOf(SHORT, test -> new CountDownLatch(1).await()))
                .contains("does not suspend");
        assertThat(Thread.currentThread().isInterrupted()).isFalse();
    }

    @Test
    void realWorkThatNeverEndsIsNamedAsHoldingTheClock() {
        assertThat(Timeline.reportOf(
                        SHORT,
                        test -> withTimeout(
                                ofSeconds(5),
                                () -> launch(
                                        Dispatchers.IO.plus(CoroutineName.of("download")),
                                        () -> new CountDownLatch(1).await()))))
                .containsPattern("download#\\d+ is holding the clock with work on IO at behaviour.HangsTest");
    }

    /** Without the agent, only the JVM can say who holds a lock, and it does not of virtual threads. */
    @Test
    @EnabledOnJre(JRE.JAVA_17)
    void waitOnIoForTheLockOfOneInADelayIsNoHangEvenWithoutTheAgent() {
        ReentrantLock lock = new ReentrantLock();
        Timeline timeline = new Timeline();
        runTest(test -> {
            for (int i = 0; i < 2; i++) {
                launch(Dispatchers.IO, () -> {
                    lock.lock();
                    try {
                        delay(1000);
                        timeline.log(test, "done");
                    } finally {
                        lock.unlock();
                    }
                });
            }
        });
        assertThat(timeline.events).containsExactly("1000 done", "2000 done");
    }

    @Test
    void badLimitNamesItsProperty() {
        System.setProperty("fermata.idleLimit", "soon");
        try {
            assertThatThrownBy(() -> runTest(test -> {}))
                    .hasMessageContaining("-Dfermata.idleLimit must be a positive time with a unit");
        } finally {
            System.clearProperty("fermata.idleLimit");
        }
    }

    @Test
    void failureBeforeAHangIsShownFirstAndIsTheCause() {
        AssertionError failure = new AssertionError("expected 2 but was 1");
        assertThatThrownBy(() -> runTest(IMPATIENT, test -> {
                    launch(() ->
                            nonCancellable(() -> CompletableDeferred.create().await()));
                    test.runCurrent();
                    throw failure;
                }))
                .hasMessageStartingWith(
                        "Before it hung, the test failed with java.lang.AssertionError: expected 2 but was 1")
                .hasMessageContaining("DEADLOCK")
                .cause()
                .isSameAs(failure);
    }

    @Test
    void dispatcherOfAnotherTestIsRefused() {
        List<TestDispatcher> kept = new ArrayList<>();
        runTest(test -> kept.add(TestDispatcher.standard(test.scheduler())));
        assertThatThrownBy(() -> runTest(PATIENT, test -> launch(kept.get(0), () -> {})))
                .hasMessageContaining("belongs to another test's scheduler");
        assertThatThrownBy(() -> runTest(
                        PATIENT, test -> withContext(TestDispatcher.standard(TestScheduler.create()), () -> {})))
                .hasMessageContaining("a scheduler that nobody would advance");
    }

    @Test
    void childOnASchedulerOfItsOwnRunsIfAdvancedAndElseCannotOutlastTheTest() {
        TestScheduler advanced = TestScheduler.create();
        runTest(test -> {
            launch(TestDispatcher.standard(advanced), () -> delay(7));
            advanced.advanceUntilIdle();
        });
        assertThat(advanced.currentTime()).isEqualTo(7);
        assertThat(Timeline.reportOf(SHORT, test -> launch(TestDispatcher.standard(TestScheduler.create()), () -> {})))
                .contains("on Test");
    }
}
