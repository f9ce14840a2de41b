package example.manual;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.runBlocking;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.junit.VirtualTimeTest;
import dev.fermata.test.VirtualTime;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** What the readers' first pages show. */
class FirstPagesTest {
    @VirtualTimeTest
    void beatsThreeTimes() throws InterruptedException {
        AtomicInteger beats = new AtomicInteger();
        ScheduledExecutorService pool = Executors.newScheduledThreadPool(1);
        Future<?> heart = pool.scheduleAtFixedRate(beats::incrementAndGet, 1, 1, TimeUnit.MINUTES);

        Thread.sleep(181_000); // instant, and exact
        assertEquals(3, beats.get());
        heart.cancel(false);
        pool.shutdown();
    }

    @Test
    void sameTestPassesInsideARun() throws InterruptedException {
        VirtualTime.run(this::beatsThreeTimes);
    }

    static void twoCallsAtOnce() {
        String order = runBlocking(() -> {
            Deferred<String> tea = async(() -> {
                delay(100); // suspends, and frees the thread
                return "tea";
            });
            Deferred<String> cake = async(Dispatchers.IO, () -> {
                Thread.sleep(100); // stands for a blocking call of yours
                return "cake";
            });
            return tea.await() + " and " + cake.await();
        });
        System.out.println(order);
    }
}
