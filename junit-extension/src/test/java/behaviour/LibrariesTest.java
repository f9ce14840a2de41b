package behaviour;

import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import com.github.benmanes.caffeine.cache.Scheduler;
import dev.failsafe.CircuitBreaker;
import dev.failsafe.CircuitBreakerOpenException;
import dev.failsafe.Failsafe;
import dev.failsafe.RetryPolicy;
import dev.failsafe.TimeoutExceededException;
import dev.fermata.test.TestOptions;
import dev.fermata.test.VirtualTime;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;

/** Unmodified libraries, several times each, since they keep pools in static fields. */
class LibrariesTest {
    private static long seconds() {
        return Instant.now().getEpochSecond();
    }

    @RepeatedTest(3)
    void anHourOfRetriesWithBackOff() {
        RetryPolicy<Object> policy = RetryPolicy.builder()
                .withBackoff(ofMinutes(1), ofMinutes(30))
                .withMaxRetries(6)
                .build();
        for (boolean inBackground : List.of(false, true)) {
            List<Long> minutes = new CopyOnWriteArrayList<>();
            dev.failsafe.function.CheckedRunnable failing = () -> {
                minutes.add(seconds() / 60);
                throw new IOException("down");
            };
            VirtualTime.run(
                    Instant.EPOCH,
                    () -> assertThatThrownBy(
                                    inBackground
                                            ? Failsafe.with(policy).runAsync(failing)::join
                                            : () -> Failsafe.with(policy).run(failing))
                            .hasRootCauseMessage("down"));
            assertThat(minutes).containsExactly(0L, 1L, 3L, 7L, 15L, 31L, 61L);
        }
    }

    @RepeatedTest(3)
    void timeoutInterruptsOnTime() {
        VirtualTime.run(Instant.EPOCH, () -> {
            assertThatThrownBy(() -> Failsafe.with(dev.failsafe.Timeout.builder(ofSeconds(30))
                                    .withInterrupt()
                                    .build())
                            .run(() -> Thread.sleep(3_600_000)))
                    .isInstanceOf(TimeoutExceededException.class);
            assertThat(seconds()).isEqualTo(30);
        });
    }

    @RepeatedTest(3)
    void circuitBreakerOpensForItsDelay() throws InterruptedException {
        VirtualTime.run(() -> {
            CircuitBreaker<Object> breaker = CircuitBreaker.builder()
                    .withFailureThreshold(1)
                    .withDelay(ofMinutes(10))
                    .build();
            breaker.recordFailure();
            Thread.sleep(599_999);
            assertThatThrownBy(() -> Failsafe.with(breaker).run(() -> {}))
                    .isInstanceOf(CircuitBreakerOpenException.class);
            Thread.sleep(1);
            assertThat(Failsafe.with(breaker).get(() -> "through")).isEqualTo("through");
        });
    }

    @RepeatedTest(3)
    void cacheRefreshesExpiresAndIsSweptByItsScheduler() throws InterruptedException {
        VirtualTime.run(Instant.EPOCH, () -> {
            BlockingQueue<Long> sweptAt = new LinkedBlockingQueue<>();
            LoadingCache<String, Long> cache = Caffeine.newBuilder()
                    .refreshAfterWrite(ofMinutes(1))
                    .expireAfterWrite(ofMinutes(10))
                    .scheduler(Scheduler.systemScheduler())
                    .evictionListener((key, value, cause) -> sweptAt.add(seconds()))
                    .build(key -> {
                        Thread.sleep(2000);
                        return seconds();
                    });
            assertThat(cache.get("k")).isEqualTo(2);
            Thread.sleep(61_000);
            assertThat(cache.get("k")).as("stale while it refreshes").isEqualTo(2);
            Thread.sleep(3000);
            assertThat(cache.get("k")).isEqualTo(65);
            assertThat(sweptAt.take()).isEqualTo(665);
        });
    }

    @Test
    void switchInsideALibraryIsShownWithTheUsersLine() {
        assertThatThrownBy(() -> VirtualTime.run(TestOptions.defaults().exploring(200), () -> {
                    Cache<String, Integer> cache =
                            Caffeine.newBuilder().maximumSize(9).build();
                    cache.put("hits", 0);
                    Runnable hit = () -> cache.put("hits", cache.get("hits", key -> 0) + 1);
                    Thread other = new Thread(hit, "other");
                    other.start();
                    hit.run();
                    other.join();
                    assertThat(cache.getIfPresent("hits")).isEqualTo(2);
                }))
                .message()
                .containsPattern("LibrariesTest.java:\\d+, in BoundedLocalCache.java:");
    }
}
