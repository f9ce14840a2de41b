package first;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.fermata.Deferred;
import dev.fermata.junit.CoroutineTest;
import dev.fermata.test.TestScope;
import java.time.Duration;

class FirstTest {
    @CoroutineTest
    void anHourTakesNoTime(TestScope test) {
        Deferred<String> tea = async(() -> {
            delay(Duration.ofHours(1));
            return "tea";
        });

        assertEquals("tea", tea.await());
        assertEquals(3_600_000, test.currentTime());
    }

    @CoroutineTest
    void sleepingIsFoundOut() {
        launch(() -> Thread.sleep(50));
    }
}
