package benchmarks;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;

import dev.fermata.Dispatchers;
import dev.fermata.channels.Channel;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.SynchronousQueue;
import org.openjdk.jmh.annotations.Benchmark;

/** Two tasks pass a number to and fro through two channels with no buffer. */
public class PingPong {
    public static final int ROUNDS = 20_000;

    @Benchmark
    public int onDefault() {
        Channel<Integer> ping = Channel.rendezvous();
        Channel<Integer> pong = Channel.rendezvous();
        return runBlocking(() -> {
            launch(Dispatchers.DEFAULT, () -> {
                for (int i = 0; i < ROUNDS; i++) {
                    pong.send(ping.receive() + 1);
                }
            });
            return async(Dispatchers.DEFAULT, () -> {
                        int ball = 0;
                        for (int i = 0; i < ROUNDS; i++) {
                            ping.send(ball);
                            ball = pong.receive();
                        }
                        return ball;
                    })
                    .await();
        });
    }

    private interface Sink {
        void put(Integer ball) throws InterruptedException;
    }

    private static int playOnVirtualThreads(
            Sink toPing, Callable<Integer> fromPing, Sink toPong, Callable<Integer> fromPong) throws Exception {
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            Future<Integer> echo = threads.submit(() -> {
                for (int i = 0; i < ROUNDS; i++) {
                    toPong.put(fromPing.call() + 1);
                }
                return 0;
            });
            return threads.submit(() -> {
                                int ball = 0;
                                for (int i = 0; i < ROUNDS; i++) {
                                    toPing.put(ball);
                                    ball = fromPong.call();
                                }
                                return ball;
                            })
                            .get()
                    + echo.get();
        }
    }

    @Benchmark
    public int inJox() throws Exception {
        var ping = com.softwaremill.jox.Channel.<Integer>newRendezvousChannel();
        var pong = com.softwaremill.jox.Channel.<Integer>newRendezvousChannel();
        return playOnVirtualThreads(ping::send, ping::receive, pong::send, pong::receive);
    }

    @Benchmark
    public int onVirtualThreads() throws Exception {
        BlockingQueue<Integer> ping = new SynchronousQueue<>();
        BlockingQueue<Integer> pong = new SynchronousQueue<>();
        return playOnVirtualThreads(ping::put, ping::take, pong::put, pong::take);
    }
}
