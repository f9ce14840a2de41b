package behaviour;

import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.suspendCancellable;
import static dev.fermata.Coroutines.withTimeout;
import static dev.fermata.Coroutines.withTimeoutOrNull;
import static java.time.Duration.ofNanos;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.CloseableDispatcher;
import dev.fermata.CompletableJob;
import dev.fermata.Continuation;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Each race, on real threads, counting lost and doubled events. {@code -Dfermata.stressRounds} sets how often. */
@Timeout(value = 1, unit = TimeUnit.HOURS)
class RaceStressTest {
    private static final int ROUNDS = Integer.getInteger("fermata.stressRounds", 2_000);

    private final ExecutorService rival = Executors.newSingleThreadExecutor();
    private final Map<String, Integer> outcomes = new TreeMap<>();

    @AfterEach
    void stopRival() {
        rival.shutdown();
    }

    /** Runs the two at as nearly the same moment as can be had, with a skew that varies from round to round. */
    private void race(int round, Runnable first, Runnable second) {
        AtomicInteger ready = new AtomicInteger();
        CompletableFuture<Void> other = CompletableFuture.runAsync(() -> start(ready, round % 23, second), rival);
        start(ready, round % 19, first);
        other.join();
    }

    private static void start(AtomicInteger ready, int skew, Runnable action) {
        ready.incrementAndGet();
        for (int spins = 0; ready.get() < 2; spins++) {
            if (spins > 20_000) {
                LockSupport.parkNanos(1);
            }
        }
        IntStream.range(0, skew).forEach(i -> Thread.onSpinWait());
        action.run();
    }

    private void tally(Object outcome) {
        outcomes.merge(outcome.toString(), 1, Integer::sum);
    }

    private void assertOnly(String... legal) {
        System.out.println("Outcomes in " + ROUNDS + " rounds: " + outcomes);
        assertThat(outcomes.keySet()).isNotEmpty().isSubsetOf(legal);
    }

    private static void awaitEnd(Job job) {
        runBlocking(() -> withTimeout(ofSeconds(30), job::join));
    }

    @Test
    void cancelAgainstResume() {
        for (int round = 0; round < ROUNDS; round++) {
            List<String> fate = new CopyOnWriteArrayList<>();
            AtomicReference<Continuation<String>> handedOut = new AtomicReference<>();
            Job job = CoroutineScope.GLOBAL.launch(
                    CoroutineContext.EMPTY,
                    CoroutineStart.UNDISPATCHED,
                    () -> fate.add(suspendCancellable(handedOut::set)));
            race(round, job::cancel, () -> handedOut.get().resume("received", value -> fate.add("released")));
            awaitEnd(job);
            tally(fate);
        }
        assertOnly("[received]", "[released]");
    }

    @Test
    void completeAgainstAddChild() {
        for (int round = 0; round < ROUNDS; round++) {
            List<String> order = new CopyOnWriteArrayList<>();
            CompletableJob parent = CompletableJob.create();
            parent.invokeOnCompletion(ended -> order.add("parent ends"));
            AtomicReference<CompletableJob> child = new AtomicReference<>();
            race(round, parent::complete, () -> child.set(CompletableJob.create(parent)));
            order.add(child.get().isCancelled() ? "child refused" : "child completes");
            child.get().complete();
            tally(order);
        }
        assertOnly("[child completes, parent ends]", "[parent ends, child refused]");
    }

    @Test
    void timeoutAgainstResult() {
        runBlocking(() -> {
            for (int round = 0; round < ROUNDS; round++) {
                List<String> fate = new CopyOnWriteArrayList<>();
                CompletableFuture<Boolean> resumed = new CompletableFuture<>();
                String result = withTimeoutOrNull(ofNanos(1 + round % 200 * 500L), () -> {
                    fate.add(suspendCancellable(continuation -> rival.execute(() -> {
                        continuation.resume("received", value -> fate.add("released"));
                        resumed.complete(true);
                    })));
                    return "in time";
                });
                resumed.join();
                tally(fate + " " + result);
            }
        });
        // As in kotlinx.coroutines, the time may run out between the block's last suspension and its return.
        assertOnly("[received] in time", "[released] null", "[received] null");
    }

    @Test
    void closeAgainstDispatch() {
        for (int round = 0; round < ROUNDS; round++) {
            CloseableDispatcher dispatcher = Dispatchers.singleThread("closing");
            AtomicInteger runs = new AtomicInteger();
            AtomicReference<Job> job = new AtomicReference<>();
            race(
                    round,
                    dispatcher::close,
                    () -> job.set(CoroutineScope.GLOBAL.launch(dispatcher, runs::incrementAndGet)));
            awaitEnd(job.get());
            tally(job.get().state() + " after " + runs + " runs");
        }
        assertOnly("COMPLETED after 1 runs", "CANCELLED after 0 runs");
    }
}
