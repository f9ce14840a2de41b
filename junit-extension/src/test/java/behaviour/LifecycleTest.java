package behaviour;

import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static java.time.Duration.ofHours;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.CoroutineScope;
import dev.fermata.Coroutines;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.junit.CoroutineExtension;
import dev.fermata.junit.CoroutineTest;
import dev.fermata.junit.CoroutineTestOptions;
import dev.fermata.test.TestScheduler;
import dev.fermata.test.TestScope;
import java.time.ZonedDateTime;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** These pass, so they are plain coroutine tests. */
@ExtendWith(CoroutineExtension.class)
class LifecycleTest {
    private static final class Poller implements AutoCloseable {
        final CoroutineScope scope = CoroutineScope.supervised(Dispatchers.MAIN);
        final Deferred<String> first = scope.async(Dispatchers.IO, () -> {
            delay(ofHours(1));
            return "polled";
        });

        Poller() {
            scope.launch(Coroutines::awaitCancellation);
        }

        @Override
        public void close() {
            scope.close();
        }
    }

    private final Poller inField = new Poller();
    private final Thread constructedOn = Thread.currentThread();
    private final TestScope fromConstructor;
    private Poller inSetUp;

    LifecycleTest(TestScope test) {
        fromConstructor = test;
    }

    @BeforeEach
    void setUp() {
        delay(5);
        inSetUp = new Poller();
    }

    @AfterEach
    void closingHereIsInTime() {
        inField.close();
        inSetUp.close();
    }

    @CoroutineTest
    void objectsFromFieldsAndSetUpRunByTheTestsClock(TestScope test) {
        assertThat(inField.first.await() + " at " + test.currentTime()).isEqualTo("polled at 3600000");
        assertThat(inSetUp.first.await() + " at " + test.currentTime()).isEqualTo("polled at 3600005");
        assertThat(test).isSameAs(fromConstructor);
        assertThat(Thread.currentThread()).isSameAs(constructedOn);
    }

    @ParameterizedTest
    @ValueSource(longs = {10, 20})
    void parameterized(long millis, TestScope test) {
        delay(millis);
        assertThat(test.currentTime()).isEqualTo(5 + millis);
    }

    @RepeatedTest(2)
    void repeatedStartsAtZeroEachTime(TestScheduler scheduler) {
        assertThat(scheduler.currentTime()).isEqualTo(5);
    }

    @Nested
    @CoroutineTestOptions(clockStart = "2030-01-01T10:00+01:00[Europe/Paris]")
    class Inner {
        @CoroutineTest
        @CoroutineTestOptions(unconfined = true)
        void optionsOfTheClassAndOfTheMethodAddUp(TestScope test) {
            assertThat(launch(() -> {}).isCompleted()).isTrue();
            inField.first.await();
            assertThat(ZonedDateTime.now(test.clock())).hasToString("2030-01-01T11:00+01:00[Europe/Paris]");
        }
    }
}
