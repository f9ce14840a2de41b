package junit4;

import static dev.fermata.Coroutines.awaitCancellation;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.test.CoroutineTests.runTest;
import static org.junit.Assert.assertEquals;

import dev.fermata.CoroutineScope;
import java.time.Duration;
import org.junit.Test;

public class LegacyTest {
    @Test(timeout = 60_000)
    public void anHourTakesNoTime() {
        runTest(test -> {
            delay(Duration.ofHours(1));
            assertEquals(3_600_000, test.currentTime());
        });
    }

    @Test
    public void leakIsFoundOut() {
        runTest(test -> CoroutineScope.GLOBAL.launch(() -> awaitCancellation()));
    }
}
