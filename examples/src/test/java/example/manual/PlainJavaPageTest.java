package example.manual;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.fermata.junit.VirtualTimeTest;
import dev.fermata.test.VirtualTime;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** The two tests that the page on plain Java shows. The first is the mistake, so it is run here under virtual time too. */
class PlainJavaPageTest {
    static class Before {
        @Test
        void beatsThreeTimes() throws InterruptedException {
            AtomicInteger beats = new AtomicInteger();
            ScheduledExecutorService pool = Executors.newScheduledThreadPool(1);
            Future<?> heart = pool.scheduleAtFixedRate(beats::incrementAndGet, 1, 1, TimeUnit.SECONDS);

            Thread.sleep(3_100); // slow, and wrong whenever the machine stalls
            assertEquals(3, beats.get());
            heart.cancel(false);
            pool.shutdown();
        }
    }

    @VirtualTimeTest
    void beatsThreeTimesVirtually() throws InterruptedException {
        AtomicInteger beats = new AtomicInteger();
        ScheduledExecutorService pool = Executors.newScheduledThreadPool(1);
        Future<?> heart = pool.scheduleAtFixedRate(beats::incrementAndGet, 1, 1, TimeUnit.SECONDS);

        Thread.sleep(3_100); // instant, and exact
        assertEquals(3, beats.get());
        heart.cancel(false);
        pool.shutdown();
    }

    @Test
    void sleepingTestPassesUnchangedInsideARun() throws InterruptedException {
        VirtualTime.run(new Before()::beatsThreeTimes);
    }
}
