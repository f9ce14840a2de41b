package behaviour;

import static dev.fermata.Coroutines.allowBlocking;
import static dev.fermata.Coroutines.awaitCancellation;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.joinAll;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.withContext;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.Coroutines;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.junit.CoroutineExtension;
import dev.fermata.junit.CoroutineTest;
import dev.fermata.junit.CoroutineTestOptions;
import dev.fermata.junit.ExploreSchedules;
import dev.fermata.probes.FindingKind;
import dev.fermata.test.CoroutineTests;
import dev.fermata.test.TestScope;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;

class FailingTestsTest {
    static class Blocking {
        private static String readConfiguration() throws IOException {
            return Files.readString(Path.of("pom.xml"));
        }

        @CoroutineTest
        void onDefault() throws IOException {
            withContext(Dispatchers.DEFAULT.plus(CoroutineName.of("loader")), Blocking::readConfiguration);
        }

        @CoroutineTest
        void onIo() throws IOException {
            withContext(Dispatchers.IO, Blocking::readConfiguration);
        }

        @CoroutineTest
        void fixtureInTheBody() throws IOException {
            readConfiguration();
        }

        @CoroutineTest
        void assertedNonBlocking() throws IOException {
            CoroutineTests.assertNonBlocking(Blocking::readConfiguration);
        }

        @CoroutineTest
        void waitingInTheBody() throws InterruptedException {
            Thread.sleep(1);
        }

        @CoroutineTest
        void caughtAndHidden() {
            launch(() -> assertThatThrownBy(() -> Files.readString(Path.of("absent")))
                    .isInstanceOf(IOException.class));
        }

        @CoroutineTest
        @CoroutineTestOptions(allowBlocking = true)
        void allowedForTheTest() {
            launch(Blocking::readConfiguration);
        }

        @CoroutineTest
        @CoroutineTestOptions(allowBlockingIn = "behaviour.FailingTestsTest.Blocking#readConfiguration")
        void allowedByMethod() {
            launch(Blocking::readConfiguration);
        }

        @CoroutineTest
        void allowedByBlock() {
            launch(() -> allowBlocking(Blocking::readConfiguration));
        }

        @CoroutineTest
        void expected(TestScope test) {
            test.expectFinding(FindingKind.BLOCKING_CALL);
            launch(Blocking::readConfiguration);
        }
    }

    @Test
    void blockingCallsFailWithTheirLineAndNoFlag() {
        Map<String, Throwable> failures = Engine.failuresOf(Blocking.class, 10);
        assertThat(failures)
                .containsOnlyKeys("onDefault", "assertedNonBlocking", "waitingInTheBody", "caughtAndHidden");
        assertThat(failures.get("onDefault").getMessage()).containsPattern("""
                BLOCKING_CALL  Files.readString blocked Default for .* ms
                  at behaviour.FailingTestsTest.Blocking.readConfiguration.FailingTestsTest.java:\\d+.
                  in loader#\\d+
                  Move the call into withContext.Dispatchers.IO""");
        assertThat(failures.get("waitingInTheBody"))
                .hasMessageContaining("Thread.sleep blocked Test")
                .hasMessageContaining("Use delay(...)");
    }

    @TestMethodOrder(MethodOrderer.MethodName.class)
    static class Neighbours {
        @CoroutineTest
        void aLeavesAFailureBehind() {
            CoroutineScope.GLOBAL.launch(() -> {
                throw new IOException("mine");
            });
        }

        @CoroutineTest
        void bLeaks() {
            CoroutineScope.GLOBAL.launch(() -> {
                delay(1000);
                throw new IOException("too late");
            });
        }

        @CoroutineTest
        @CoroutineTestOptions(idleLimit = "50ms")
        void cHangs() {
            awaitCancellation();
        }

        @CoroutineTest
        @Timeout(value = 300, unit = TimeUnit.MILLISECONDS)
        void dMeetsJUnitsTimeout() {
            launch(Dispatchers.IO, () -> new CountDownLatch(1).await());
        }

        @CoroutineTest
        @CoroutineTestOptions(timeout = "200ms")
        void dSpinsInItsOwnBody() {
            while (true) {
                Thread.onSpinWait();
            }
        }

        @CoroutineTest
        void eAssumes() {
            CoroutineScope.GLOBAL.launch(Coroutines::awaitCancellation);
            assumeTrue(false, "not today");
        }

        @CoroutineTest
        void fIsUnharmed(TestScope test) {
            delay(5000);
            assertThat(test.findings()).isEmpty();
            assertThat(Thread.currentThread().isInterrupted()).isFalse();
        }
    }

    @Test
    void eachFailureStaysWithItsOwnTest() {
        Map<String, Throwable> failures = Engine.failuresOf(Neighbours.class, 7);
        assertThat(failures.get("dSpinsInItsOwnBody"))
                .hasMessageContaining("does not suspend at behaviour.FailingTestsTest$Neighbours.dSpinsInItsOwnBody");
        assertThat(failures).doesNotContainKey("fIsUnharmed");
        assertThat(failures.get("aLeavesAFailureBehind"))
                .hasMessageContaining("UNCAUGHT_FAILURE")
                .hasRootCauseMessage("mine");
        assertThat(failures.get("bLeaks").getMessage())
                .containsPattern("LEAK .*\n  at behaviour.FailingTestsTest.Neighbours.bLeaks");
        assertThat(failures.get("cHangs"))
                .hasMessageContainingAll("DEADLOCK", "Cancel it")
                .hasMessageNotContaining("dev.fermata.junit");
        assertThat(Path.of("target/surefire-reports/fermata-behaviour.FailingTestsTest_Neighbours.cHangs.json"))
                .content()
                .contains("CANCELLATION");
        assertThat(failures.get("dMeetsJUnitsTimeout"))
                .isInstanceOf(TimeoutException.class)
                .hasStackTraceContaining("Coroutines at virtual time");
        assertThat(failures.get("eAssumes")).isInstanceOf(org.opentest4j.TestAbortedException.class);
    }

    @ExtendWith(CoroutineExtension.class)
    static class Parallel {
        static final Set<Thread> THREADS = ConcurrentHashMap.newKeySet();

        private final CoroutineScope screen = CoroutineScope.of(Dispatchers.MAIN);

        @RepeatedTest(1000)
        void ownClockAndOwnMain(TestScope test, org.junit.jupiter.api.RepetitionInfo repetition) {
            THREADS.add(Thread.currentThread());
            Job update =
                    screen.launch(() -> withContext(Dispatchers.IO, () -> delay(repetition.getCurrentRepetition())));
            assertThat(update.isCompleted()).isFalse();
            test.advanceUntilIdle();
            assertThat(update.state() + " at " + test.currentTime())
                    .isEqualTo("COMPLETED at " + repetition.getCurrentRepetition());
        }
    }

    @Test
    void testsRunInParallel() {
        String prefix = "junit.jupiter.execution.parallel.";
        assertThat(Engine.run(
                        Parallel.class,
                        Map.of(
                                prefix + "enabled",
                                "true",
                                prefix + "mode.default",
                                "concurrent",
                                prefix + "config.strategy",
                                "fixed",
                                prefix + "config.fixed.parallelism",
                                "8")))
                .hasSize(1000)
                .allMatch(Engine.Outcome::passed);
        assertThat(Parallel.THREADS).hasSizeGreaterThan(1);
    }

    static class Racy {
        private final List<String> order = new ArrayList<>();

        @ExploreSchedules
        void assumesAnOrder() {
            joinAll(Stream.of("a", "b")
                    .map(name -> launch(Dispatchers.DEFAULT, () -> order.add(name)))
                    .toList());
        }

        @AfterEach
        void check() {
            assertThat(order).containsExactly("a", "b");
        }
    }

    static class Sound {
        private int count;

        @ExploreSchedules(25)
        void hasAFreshInstanceEachTime() {
            joinAll(List.of(launch(() -> count++), launch(() -> count++)));
            assertThat(count).isEqualTo(2);
        }
    }

    @Test
    void explorationReportsOnceInItsLastRun() {
        List<Engine.Outcome> runs = Engine.run(Racy.class);
        assertThat(runs.get(0).name()).isEqualTo("default order");
        assertThat(runs)
                .filteredOn(run -> !run.passed())
                .singleElement()
                .isSameAs(runs.get(runs.size() - 1))
                .satisfies(run -> assertThat(run.failure())
                        .hasMessageContaining("1 switch")
                        .hasMessageEndingWith("-Dfermata.replay=v1:0.2"));
        assertThat(Engine.run(Sound.class)).hasSize(25).allMatch(Engine.Outcome::passed);
    }

    @TestInstance(TestInstance.Lifecycle.PER_CLASS)
    static class SharedInstance {
        private final CoroutineScope shared = CoroutineScope.supervised(Dispatchers.DEFAULT);

        @CoroutineTest
        void usesTheSharedScope(TestScope test) {
            shared.launch(() -> delay(7)).join();
            assertThat(test.currentTime()).isEqualTo(7);
        }

        @CoroutineTest
        @CoroutineTestOptions(timeout = "5")
        void hasABadOption() {
            throw new AssertionError("It must not run");
        }
    }

    @Test
    void sharedInstanceWorksAndABadOptionIsNamed() {
        assertThat(Engine.failuresOf(SharedInstance.class, 2))
                .hasEntrySatisfying(
                        "hasABadOption",
                        failure ->
                                assertThat(failure).hasMessageContaining("timeout must be a positive time with a unit"))
                .hasSize(1);
    }
}
