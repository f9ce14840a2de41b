package reminders;

import static dev.fermata.Coroutines.await;
import static dev.fermata.Coroutines.delay;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.fermata.junit.CoroutineTest;
import dev.fermata.junit.CoroutineTestOptions;
import dev.fermata.junit.VirtualTimeTest;
import dev.fermata.test.TestScope;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.support.CronTrigger;

/** One cached context serves ordinary tests and those under virtual time, by turns. */
@SpringBootTest
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class RemindersTest {
    @Configuration
    @EnableAutoConfiguration
    @EnableAsync
    @EnableScheduling
    @Import(Reminders.class)
    static class Application {}

    @Autowired
    Reminders reminders;

    @Autowired
    TaskScheduler scheduler;

    private Instant ranAfter(Duration time) throws Exception {
        CompletableFuture<Instant> ran = new CompletableFuture<>();
        var unused = scheduler.schedule(
                () -> ran.complete(Instant.now()), Instant.now().plus(time));
        return ran.get(time.toSeconds() + 10, SECONDS);
    }

    @Test
    @Order(1)
    void ordinaryTestKeepsRealTime() throws Exception {
        int sweeps = reminders.sweeps();
        long start = System.currentTimeMillis();
        assertTrue(reminders.sendAfter(20).get(10, SECONDS) >= start + 20);
        assertTrue(ranAfter(Duration.ofMillis(20)).toEpochMilli() >= start + 38);
        assertTrue(reminders.sweeps() <= Math.max(1, sweeps));
    }

    @VirtualTimeTest
    @Order(2)
    void beansKeepTheTestsTime() throws Exception {
        int sweeps = reminders.sweeps();
        Instant start = Instant.now();
        assertEquals(
                start.plusSeconds(3600).toEpochMilli(),
                reminders.sendAfter(3_600_000).get(2, HOURS));
        assertEquals(start.plusSeconds(7200), ranAfter(Duration.ofHours(1)));
        assertEquals(sweeps + 12, reminders.sweeps());
    }

    @Test
    @Order(3)
    void theNextOrdinaryTestKeepsRealTime() throws Exception {
        ordinaryTestKeepsRealTime();
    }

    @VirtualTimeTest
    @Order(4)
    void beansKeepTheNextTestsTime() throws Exception {
        beansKeepTheTestsTime();
    }

    @VirtualTimeTest
    @Order(5)
    void cronTriggerFollowsTheClock() throws Exception {
        AtomicInteger runs = new AtomicInteger();
        Future<?> hourly = scheduler.schedule(runs::incrementAndGet, new CronTrigger("0 0 * * * *"));
        HOURS.sleep(5);
        SECONDS.sleep(1);
        hourly.cancel(false);
        assertEquals(5, runs.get());
    }

    @CoroutineTest
    @CoroutineTestOptions(includeThreads = true)
    @Order(6)
    void beansKeepTheTimeOfCoroutines(TestScope test) throws Exception {
        int sweeps = reminders.sweeps();
        assertEquals(600_000, await(reminders.sendAfter(600_000)));
        delay(Duration.ofMinutes(20));
        assertEquals(1_800_000, test.currentTime());
        assertEquals(sweeps + 3, reminders.sweeps());
    }
}
