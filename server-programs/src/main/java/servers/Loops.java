package servers;

import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.util.concurrent.DefaultEventExecutorGroup;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.schedulers.Schedulers;
import java.awt.EventQueue;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import reactor.core.publisher.Mono;

/** Blocks once on each kind of thread that must not, and on the pools that are meant for it. */
public final class Loops {
    private Loops() {}

    static final class Scanner {
        int scan() {
            return 1;
        }
    }

    public static void main(String[] arguments) throws Exception {
        Executor netty = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
        on(netty, () -> LockSupport.parkNanos(5_000_000)); // netty
        on(netty, () -> Objects.requireNonNull(soon().blockingGet())); // blockingGet
        on(netty, () -> new Scanner().scan()); // declared
        on(reactor.core.scheduler.Schedulers.parallel()::schedule, () -> LockSupport.parkNanos(5_000_000)); // reactor
        on(Schedulers.computation()::scheduleDirect, () -> LockSupport.parkNanos(5_000_000)); // rxjava
        on(EventQueue::invokeLater, () -> Mono.delay(Duration.ofMillis(200)).block()); // swing
        on(task -> new Thread(task, "ticker-7").start(), () -> LockSupport.parkNanos(5_000_000)); // named
        for (Executor forBlocking : List.<Executor>of(
                new DefaultEventExecutorGroup(1),
                reactor.core.scheduler.Schedulers.boundedElastic()::schedule,
                Schedulers.io()::scheduleDirect,
                task -> new Thread(task, "parallel-1").start())) {
            on(forBlocking, () -> LockSupport.parkNanos(5_000_000L * new Scanner().scan()));
        }
        System.exit(0);
    }

    private static Single<Long> soon() {
        return Single.timer(200, TimeUnit.MILLISECONDS);
    }

    private static void on(Executor executor, Runnable call) {
        CompletableFuture.runAsync(call, executor).join();
    }
}
