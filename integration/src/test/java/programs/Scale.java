package programs;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.awaitCancellation;
import static dev.fermata.Coroutines.coroutineScope;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.supervisorScope;
import static dev.fermata.Coroutines.withTimeout;
import static java.time.Duration.ofHours;

import dev.fermata.CompletableDeferred;
import dev.fermata.CompletableJob;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.Coroutines;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.channels.Channel;
import dev.fermata.flow.Flow;
import dev.fermata.probes.CoroutineProbes;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

/** Large workloads, each of which runs out of memory or stack if something is kept that should not be. */
public final class Scale {
    private Scale() {}

    public static void main(String[] arguments) throws IOException {
        int count = Integer.parseInt(arguments[1]);
        AtomicLong done = new AtomicLong();
        runBlocking(() -> {
            switch (arguments[0]) {
                case "suspended" -> suspendAll(count, done);
                case "chain" -> cancelChain(count, done);
                case "children" -> finishChildren(count, done);
                case "timeouts" ->
                    IntStream.range(0, count).forEach(i -> withTimeout(ofHours(1), done::incrementAndGet));
                case "channel" ->
                    Channel.<Integer>produce(
                                    CoroutineContext.EMPTY,
                                    64,
                                    out -> IntStream.range(0, count).forEach(out::send))
                            .forEach(value -> done.incrementAndGet());
                case "flow" ->
                    done.set(Flow.from(() -> IntStream.range(0, count).iterator())
                            .buffer()
                            .count());
                case "threads" -> exhaustThreads(count, done);
                case "dump" -> dumpDuringChurn(count, Path.of(arguments[2]), done);
                default -> throw new IllegalArgumentException(arguments[0]);
            }
        });
        System.out.println("done " + done);
    }

    private static void suspendAll(int count, AtomicLong done) {
        CompletableDeferred<Boolean> gate = CompletableDeferred.create();
        for (int i = 0; i < count; i++) {
            launch(CoroutineContext.EMPTY, CoroutineStart.UNDISPATCHED, () -> {
                gate.await();
                done.incrementAndGet();
            });
        }
        System.gc();
        System.out.println("bytes each "
                + (Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory()) / count);
        gate.complete(true);
    }

    private static void cancelChain(int depth, AtomicLong done) {
        CompletableJob built = CompletableJob.create();
        Job top = link(depth, built, done);
        built.join();
        top.cancelAndJoin();
    }

    private static Job link(int left, CompletableJob built, AtomicLong done) {
        return launch(() -> {
            if (left > 1) {
                link(left - 1, built, done);
            } else {
                built.complete();
            }
            try {
                awaitCancellation();
            } finally {
                done.incrementAndGet();
            }
        });
    }

    private static void finishChildren(int count, AtomicLong done) {
        try (CoroutineScope scope = CoroutineScope.supervised(Dispatchers.UNCONFINED)) {
            IntStream.range(0, count).forEach(i -> scope.launch(done::incrementAndGet));
        }
    }

    private static void exhaustThreads(int count, AtomicLong done) {
        supervisorScope(() -> {
            List<Deferred<?>> started = new ArrayList<>();
            while (started.size() < count
                    && (started.isEmpty() || started.get(started.size() - 1).isActive())) {
                started.add(async(
                        CoroutineContext.EMPTY,
                        CoroutineStart.UNDISPATCHED,
                        () -> CompletableDeferred.create().await()));
            }
            started.get(started.size() - 1).invokeOnCompletion(System.out::println);
            done.set(started.stream().filter(job -> !job.isActive()).count());
            started.forEach(Job::cancel);
        });
    }

    private static void dumpDuringChurn(int count, Path file, AtomicLong done) throws IOException {
        Job churn = launch(Dispatchers.DEFAULT, () -> {
            for (int i = 0; i < count; i++) {
                launch(CoroutineName.of("steady"), CoroutineStart.UNDISPATCHED, Coroutines::awaitCancellation);
            }
            done.set(1);
            while (true) {
                coroutineScope(() -> IntStream.range(0, 200).forEach(i -> launch(Coroutines::yieldNow)));
            }
        });
        while (done.get() == 0) {
            delay(10);
        }
        CoroutineProbes.dump(file);
        churn.cancel();
    }
}
