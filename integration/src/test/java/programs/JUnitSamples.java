package programs;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static java.time.Duration.ofHours;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.CoroutineScope;
import dev.fermata.Dispatchers;
import dev.fermata.junit.CoroutineExtension;
import dev.fermata.junit.CoroutineTest;
import dev.fermata.junit.ExploreSchedules;
import dev.fermata.junit.SuspendingAnswers;
import dev.fermata.junit.VirtualTimeTest;
import dev.fermata.test.TestScope;
import java.util.function.LongSupplier;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.mockito.Mockito;

/** Run by the console launchers of other JUnit set-ups. The last test must fail wherever the agent works. */
public class JUnitSamples {
    private final CoroutineScope scope = CoroutineScope.of(Dispatchers.MAIN);

    @CoroutineTest
    void virtualTime(TestScope test) {
        LongSupplier mock = Mockito.mock(LongSupplier.class, SuspendingAnswers.delayed(ofHours(1), 7L));
        assertThat(scope.async(mock::getAsLong).await() + test.currentTime()).isEqualTo(3_600_007);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    @ExtendWith(CoroutineExtension.class)
    void parameterized(int millis, TestScope test) {
        delay(millis);
        assertThat(test.currentTime()).isEqualTo(millis);
    }

    @VirtualTimeTest
    @org.junit.jupiter.api.condition.DisabledIfSystemProperty(named = "sample.noAgent", matches = "true")
    void plainThreads() throws InterruptedException {
        long before = System.nanoTime();
        Thread.sleep(3_600_000);
        assertThat(System.nanoTime() - before).isEqualTo(ofHours(1).toNanos());
    }

    @ExploreSchedules(3)
    void explored() {
        assertThat(async(() -> 1).await()).isEqualTo(1);
    }

    @CoroutineTest
    void blocks() {
        launch(() -> Thread.sleep(1));
    }
}
