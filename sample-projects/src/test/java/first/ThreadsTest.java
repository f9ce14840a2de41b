package first;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.fermata.junit.VirtualTimeTest;
import java.time.Duration;
import java.time.Instant;

class ThreadsTest {
    private final Instant start = Instant.now();

    @VirtualTimeTest
    void anHourOfSleepTakesNoTime() throws InterruptedException {
        Thread.sleep(3_600_000);
        assertEquals(Duration.ofHours(1), Duration.between(start, Instant.now()));
    }
}
