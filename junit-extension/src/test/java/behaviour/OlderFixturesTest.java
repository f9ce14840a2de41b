package behaviour;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.fermata.Action;
import dev.fermata.test.TestOptions;
import dev.fermata.test.VirtualTime;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Servers, connections and timers that were made before the run, as in a {@code @BeforeAll}. */
class OlderFixturesTest {
    private final ExecutorService outside = Executors.newCachedThreadPool();
    private ServerSocket server;
    private Socket connection;

    /** The server echoes each number, after so many tenths of a second. */
    @BeforeEach
    void connect() throws IOException {
        // A method that is running when the JVM is woven keeps its old code.
        VirtualTime.run(() -> {});
        server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        var unused = outside.submit(() -> {
            try (Socket peer = server.accept()) {
                for (int tenths = peer.getInputStream().read();
                        tenths >= 0;
                        tenths = peer.getInputStream().read()) {
                    new CountDownLatch(1).await(100L * tenths, MILLISECONDS);
                    peer.getOutputStream().write(tenths);
                }
            }
            return null;
        });
        connection = new Socket(server.getInetAddress(), server.getLocalPort());
    }

    @AfterEach
    void close() throws IOException {
        connection.close();
        server.close();
        outside.shutdownNow();
    }

    private static String notesOn(Action<?> failing) {
        return Stream.of(catchThrowable(() -> VirtualTime.run(failing)).getSuppressed())
                .map(Throwable::getMessage)
                .collect(Collectors.joining("\n"));
    }

    @Test
    void replyThatAnOlderThreadReadsComesBeforeTheTimeout() throws Exception {
        BlockingQueue<Integer> replies = new LinkedBlockingQueue<>();
        var unused = outside.submit(() -> {
            for (int reply = connection.getInputStream().read();
                    reply >= 0;
                    reply = connection.getInputStream().read()) {
                replies.add(reply);
            }
            return null;
        });
        VirtualTime.run(TestOptions.defaults().withGrace(Duration.ofSeconds(20)), () -> {
            connection.getOutputStream().write(0);
            assertThat(replies.take()).isZero();
        });
        VirtualTime.run(() -> {
            connection.getOutputStream().write(2);
            assertThat(replies.poll(1, HOURS)).isEqualTo(2);
            HOURS.sleep(1);
            connection.getOutputStream().write(1);
            assertThat(replies.poll(1, HOURS)).isEqualTo(1);
        });
    }

    @Test
    void heartbeatsThatAnOlderThreadReadsDoNotKeepTheClockAtItsRealPace() throws Exception {
        var unused = outside.submit(() -> connection.getInputStream().transferTo(OutputStream.nullOutputStream()));
        VirtualTime.run(TestOptions.defaults().withIdleLimit(Duration.ofMillis(500)), () -> {
            long start = System.nanoTime();
            for (int beat = 0; beat < 3600; beat++) {
                connection.getOutputStream().write(0);
                SECONDS.sleep(1);
            }
            assertThat(Duration.ofNanos(System.nanoTime() - start)).hasHours(1);
        });
    }

    @Test
    void olderUtilTimerIsNamed() throws InterruptedException {
        Timer timer = new Timer("a-sweeper");
        try {
            BlockingQueue<Thread> worker = new LinkedBlockingQueue<>();
            timer.schedule(
                    new TimerTask() {
                        @Override
                        public void run() {
                            worker.add(Thread.currentThread());
                        }
                    },
                    0,
                    MINUTES.toMillis(10));
            awaitTimedWait(worker.take());
            assertThat(notesOn(() -> sleepAndFail(3600))).contains("a-sweeper");
        } finally {
            timer.cancel();
        }
    }

    private static void awaitTimedWait(Thread thread) {
        while (thread.getState() != Thread.State.TIMED_WAITING) {
            Thread.onSpinWait();
        }
    }

    @Test
    void timerThatHadToWaitForAnOlderServerIsNoted() {
        assertThat(notesOn(() -> {
                    ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
                    var unused = timer.schedule(() -> {}, 50, MILLISECONDS);
                    connection.getOutputStream().write(10);
                    int reply = connection.getInputStream().read();
                    timer.shutdownNow();
                    assertThat(reply).as("no timeout").isNegative();
                }))
                .contains("a reply from port " + server.getLocalPort(), "@BeforeEach");
    }

    @Test
    void olderTimerIsNamedOnlyIfItWouldHaveRung() throws InterruptedException {
        AtomicReference<Thread> worker = new AtomicReference<>();
        ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor(body -> {
            worker.set(new Thread(body, "a-publisher"));
            return worker.get();
        });
        try {
            var unused = timer.schedule(() -> {}, 10, MINUTES);
            awaitTimedWait(worker.get());
            assertThat(notesOn(() -> sleepAndFail(3600))).contains("The timers of ", "a-publisher", "@BeforeEach");
            assertThat(notesOn(() -> sleepAndFail(60))).doesNotContain("a-publisher");
        } finally {
            timer.shutdownNow();
        }
    }

    private static void sleepAndFail(long seconds) throws InterruptedException {
        SECONDS.sleep(seconds);
        throw new AssertionError("Nothing was published");
    }

    @Test
    void olderThreadsClockIsNotBehindTheRunsFirstReading() throws Exception {
        AtomicLong inside = new AtomicLong();
        CompletableFuture<Long> lead = new CompletableFuture<>();
        outside.execute(() -> {
            while (inside.get() == 0 && !Thread.currentThread().isInterrupted()) {
                Thread.onSpinWait();
            }
            lead.complete(System.nanoTime() - inside.get());
        });
        VirtualTime.run(TestOptions.defaults().withGrace(Duration.ofSeconds(20)), () -> {
            inside.set(System.nanoTime());
            assertThat(lead.get()).isNotNegative();
        });
    }
}
