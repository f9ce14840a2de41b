package benchmarks;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.yieldNow;

import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.internal.util.Unchecked;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.openjdk.jmh.annotations.Benchmark;

/** Starts many tasks, each of which gives way once, and collects their results. */
public class FanOut {
    public static final int TASKS = 10_000;

    @Benchmark
    public int onDefault() {
        return runBlocking(() -> async(Dispatchers.DEFAULT, () -> {
                    List<Deferred<Integer>> parts = new ArrayList<>(TASKS);
                    for (int i = 0; i < TASKS; i++) {
                        parts.add(async(() -> {
                            yieldNow();
                            return 1;
                        }));
                    }
                    int sum = 0;
                    for (Deferred<Integer> part : parts) {
                        sum += part.await();
                    }
                    return sum;
                })
                .await());
    }

    @SuppressWarnings("ThreadPriorityCheck") // It is how a virtual thread gives way.
    private static int part() {
        Thread.yield();
        return 1;
    }

    @Benchmark
    public int onVirtualThreads() throws Exception {
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            return threads.submit(() -> {
                        List<Future<Integer>> parts = new ArrayList<>(TASKS);
                        for (int i = 0; i < TASKS; i++) {
                            parts.add(threads.submit(FanOut::part));
                        }
                        int sum = 0;
                        for (Future<Integer> part : parts) {
                            sum += part.get();
                        }
                        return sum;
                    })
                    .get();
        }
    }

    /** The results come back through a channel, as jox's structured scopes need a preview flag. */
    @Benchmark
    public int inJox() throws Exception {
        var results = com.softwaremill.jox.Channel.<Integer>newUnlimitedChannel();
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            return threads.submit(() -> {
                        for (int i = 0; i < TASKS; i++) {
                            threads.execute(() -> Unchecked.accept(results::send, part()));
                        }
                        int sum = 0;
                        for (int i = 0; i < TASKS; i++) {
                            sum += results.receive();
                        }
                        return sum;
                    })
                    .get();
        }
    }
}
