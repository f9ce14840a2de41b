package benchmarks;

import static dev.fermata.Coroutines.runBlocking;

import benchmarks.peers.Kotlinx;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;

/** Switches between two coroutines on the thread that waits for them. */
public class Switches {
    public static final int COUNT = 20_000;

    @Benchmark
    public int inRunBlocking() {
        int[] done = {0};
        runBlocking(() -> Turns.take(COUNT, done));
        return done[0];
    }

    @Benchmark
    public int inKotlinx() {
        return Kotlinx.switchesInRunBlocking(COUNT);
    }

    /** The portable engine's hand-over and nothing else: this thread wakes each of two virtual threads in turn, and parks until it is woken. */
    @Benchmark
    public int byParking() throws InterruptedException {
        Thread driver = Thread.currentThread();
        AtomicReference<@Nullable Thread> turn = new AtomicReference<>(driver);
        int[] done = {0};
        Runnable body = () -> {
            for (int i = 0; i < COUNT / 2; i++) {
                awaitTurn(turn);
                done[0]++;
                pass(turn, driver);
            }
        };
        List<Thread> both = List.of(Thread.startVirtualThread(body), Thread.startVirtualThread(body));
        for (int i = 0; i < COUNT; i++) {
            pass(turn, both.get(i % 2));
            awaitTurn(turn);
        }
        for (Thread each : both) {
            each.join();
        }
        return done[0];
    }

    private static void pass(AtomicReference<@Nullable Thread> turn, Thread next) {
        turn.set(next);
        LockSupport.unpark(next);
    }

    private static void awaitTurn(AtomicReference<@Nullable Thread> turn) {
        while (turn.get() != Thread.currentThread()) {
            LockSupport.park();
        }
    }
}
