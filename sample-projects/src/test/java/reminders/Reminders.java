package reminders;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.Scheduled;

public class Reminders {
    private final AtomicInteger sweeps = new AtomicInteger();

    @Async
    public CompletableFuture<Long> sendAfter(long millis) throws InterruptedException {
        Thread.sleep(millis);
        return CompletableFuture.completedFuture(System.currentTimeMillis());
    }

    @Scheduled(fixedRate = 10, timeUnit = TimeUnit.MINUTES)
    public void sweep() {
        sweeps.incrementAndGet();
    }

    public int sweeps() {
        return sweeps.get();
    }
}
