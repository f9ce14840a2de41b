package behaviour;

import static behaviour.TestThreads.millis;
import static behaviour.TestThreads.start;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.fermata.Dispatchers;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.test.VirtualTime;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class RepeatableOrderTest {
    private static final class Journal {
        private final List<String> lines = new ArrayList<>();

        synchronized void add(String line) {
            lines.add(millis() + " " + line);
        }

        synchronized void addSlowly(String line) throws InterruptedException {
            Thread.sleep(1);
            add(line);
        }
    }

    /** Everything here is due at once, or nearly, so that only the scheduler decides the order. */
    private static List<String> program() throws Exception {
        Journal journal = new Journal();
        ExecutorService pool = Executors.newFixedThreadPool(3);
        BlockingQueue<Integer> queue = new ArrayBlockingQueue<>(1);
        Object monitor = new Object();
        List<CompletableFuture<?>> futures = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            int number = i;
            futures.add(CompletableFuture.supplyAsync(
                            () -> Unchecked.call(() -> {
                                journal.addSlowly("task " + number);
                                return queue.take();
                            }),
                            pool)
                    .thenAcceptAsync(item -> journal.add(number + " took " + item)));
        }
        Thread producer = start(true, "producer", () -> {
            for (int item = 0; item < 3; item++) {
                synchronized (monitor) {
                    queue.put(item);
                    journal.add("put " + item);
                }
            }
        });
        runBlocking(() -> launch(Dispatchers.DEFAULT, () -> {
            delay(1);
            journal.add("coroutine");
        }));
        synchronized (monitor) {
            journal.add("main");
        }
        producer.join();
        futures.forEach(CompletableFuture::join);
        for (int i = 0; i < 3; i++) {
            int number = i;
            pool.execute(() -> journal.add(number + " ends by "
                    + catchThrowable(() -> SECONDS.sleep(1)).getClass().getSimpleName()));
        }
        VirtualTime.awaitIdle();
        pool.shutdownNow();
        assertThat(pool.awaitTermination(1, SECONDS)).isTrue();
        return journal.lines;
    }

    @Test
    void threadsPoolsAndFuturesGiveOneOrder() throws Exception {
        assertOneOrderUnderLoad(50);
    }

    @Test
    @Tag("thorough")
    void theyDoSoAThousandTimes() throws Exception {
        assertOneOrderUnderLoad(1000);
    }

    /** The runs are one another's load. */
    private static void assertOneOrderUnderLoad(int runs) throws Exception {
        ExecutorService tests =
                Executors.newFixedThreadPool(2 * Runtime.getRuntime().availableProcessors());
        Set<List<String>> orders = new HashSet<>();
        for (Future<List<String>> run : tests.invokeAll(Collections.<Callable<List<String>>>nCopies(
                runs, () -> VirtualTime.run(RepeatableOrderTest::program)))) {
            orders.add(run.get());
        }
        tests.shutdown();
        assertThat(orders).hasSize(1);
        assertThat(orders.iterator().next()).hasSize(14);
    }
}
