package programs;

import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static java.time.Duration.ofHours;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.CoroutineScope;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.junit.CoroutineExtension;
import dev.fermata.junit.CoroutineTest;
import dev.fermata.junit.CoroutineTestOptions;
import dev.fermata.junit.ExploreSchedules;
import dev.fermata.junit.VirtualTimeTest;
import dev.fermata.test.TestScope;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Disabled;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.extension.ExtendWith;

/** Tests whose instances belong to their runs. All pass, though older JUnits do not tell a constructor which test it is for. */
public class InstanceSamples {
    @Nested
    @ExtendWith(CoroutineExtension.class)
    class Coroutines {
        private static final List<Job> STARTED = new CopyOnWriteArrayList<>();

        private final Deferred<String> inField = CoroutineScope.of(Dispatchers.MAIN)
                .async(() -> {
                    delay(ofHours(1));
                    return "polled";
                });
        private final Clock clock;

        Coroutines(TestScope test) {
            clock = test.clock();
            STARTED.add(inField);
        }

        @AfterAll
        static void evenADisabledTestsCoroutinesHaveEnded() {
            assertThat(STARTED).isNotEmpty().allMatch(Job::isCompleted);
        }

        @CoroutineTest
        @CoroutineTestOptions(
                clockStart = "2030-01-01T09:00:00Z",
                unconfined = true,
                allowBlockingIn = "programs.InstanceSamples.Coroutines#nap")
        void fieldsRunByTheTestsClockAndOptions() {
            assertThat(launch(this::nap).isCompleted()).isTrue();
            assertThat(inField.await() + " at " + clock.instant()).isEqualTo("polled at 2030-01-01T10:00:00Z");
        }

        private void nap() throws InterruptedException {
            Thread.sleep(1);
        }

        @ExploreSchedules(3)
        void eachScheduleHasItsOwnInstance(TestScope test) {
            assertThat(inField.await() + " at " + test.currentTime()).isEqualTo("polled at 3600000");
        }

        @CoroutineTest
        @Disabled("Its instance is made all the same")
        void disabled() {
            inField.await();
        }

        @Nested
        class Inner {
            @CoroutineTest
            void outerInstanceIsTheTestsToo(TestScope test) {
                assertThat(inField.await() + " at " + test.currentTime()).isEqualTo("polled at 3600000");
            }
        }
    }

    @Nested
    class Threads {
        private static final List<Thread> STARTED = new CopyOnWriteArrayList<>();

        private final Instant madeAt = Instant.now();
        private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor(body -> {
            Thread thread = new Thread(body);
            STARTED.add(thread);
            return thread;
        });
        private final ScheduledFuture<Instant> rang = timer.schedule(() -> Instant.now(), 1, TimeUnit.HOURS);

        @AfterEach
        void stop() {
            timer.shutdown();
        }

        @AfterAll
        static void evenADisabledTestsThreadsHaveEnded() throws InterruptedException {
            assertThat(STARTED).hasSizeGreaterThanOrEqualTo(2);
            for (Thread thread : STARTED) {
                thread.join();
            }
        }

        @VirtualTimeTest(start = "2030-01-01T09:00:00Z")
        void fieldsRunByTheTestsClock() throws Exception {
            assertThat(madeAt + " " + rang.get()).isEqualTo("2030-01-01T09:00:00Z 2030-01-01T10:00:00Z");
        }

        @VirtualTimeTest(start = "2030-01-01T09:00:00Z")
        @Disabled("Its instance is made all the same")
        void disabled() throws Exception {
            rang.get();
        }
    }

    @Nested
    @TestInstance(TestInstance.Lifecycle.PER_CLASS)
    class SharedInstance {
        private final Instant madeAt = Instant.now();

        @VirtualTimeTest
        void instanceIsMadeOutsideTheRun() {
            assertThat(madeAt).isAfter(Instant.now());
        }
    }

    @Nested
    @ExtendWith(CoroutineExtension.class)
    class AroundASharedInstance {
        private final Job shared = CoroutineScope.GLOBAL.launch(() -> delay(ofHours(1)));

        @Nested
        @TestInstance(TestInstance.Lifecycle.PER_CLASS)
        class Shared {
            @CoroutineTest
            void outerInstanceIsNoOneTests() {
                assertThat(shared.isActive()).isTrue();
            }

            @AfterAll
            void stop() {
                shared.cancel();
            }
        }
    }
}
