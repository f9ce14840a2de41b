package behaviour;

import static behaviour.TestThreads.START;
import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.withTimeoutOrNull;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.Action;
import dev.fermata.CompletableDeferred;
import dev.fermata.Dispatchers;
import dev.fermata.junit.VirtualTimeTest;
import dev.fermata.test.VirtualTime;
import java.io.IOException;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PlainThreadsTest {
    private static final TimeUnit SECONDS = TimeUnit.SECONDS;

    private final List<String> events = new CopyOnWriteArrayList<>();

    private void log(Object event) {
        events.add((System.currentTimeMillis() - START) / 1000 + " " + event);
    }

    private static Thread start(boolean virtual, Action<?> body) {
        return TestThreads.start(virtual, "worker", body);
    }

    @VirtualTimeTest(start = "2030-06-01T12:00:00Z")
    void allClocksAgree() throws InterruptedException {
        LongSupplier byReference = System::nanoTime;
        long before = byReference.getAsLong();
        Thread.sleep(3_600_000, 7);
        Instant expected = Instant.parse("2030-06-01T13:00:00.000000007Z");
        assertThat(System.nanoTime() - before).isEqualTo(3_600_000_000_007L);
        assertThat(List.of(
                        Instant.now(),
                        Clock.systemUTC().instant(),
                        ZonedDateTime.now(ZoneOffset.UTC).toInstant()))
                .containsOnly(expected);
        assertThat(List.of(
                        System.currentTimeMillis(),
                        Clock.systemUTC().millis(),
                        java.util.Calendar.getInstance().getTimeInMillis()))
                .containsOnly(expected.toEpochMilli());
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    @SuppressWarnings("WaitNotInLoop") // One wait is the point.
    void everyTimedWaitIsVirtual(boolean virtual) throws Exception {
        Object monitor = new Object();
        VirtualTime.run(() -> start(virtual, () -> {
                    Thread sleeper = start(virtual, () -> SECONDS.sleep(100));
                    sleeper.join(10_000);
                    log("join");
                    synchronized (monitor) {
                        monitor.wait(10_000);
                    }
                    log("wait");
                    log(new CountDownLatch(1).await(10, SECONDS));
                    log(new SynchronousQueue<>().poll(10, SECONDS));
                    log(new LinkedBlockingQueue<>().poll(10, SECONDS));
                    sleeper.join();
                    log("ended");
                })
                .join());
        assertThat(events).containsExactly("10 join", "20 wait", "30 false", "40 null", "50 null", "100 ended");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void notificationsInterruptsAndHeldMonitorsKeepTheirTimes(boolean virtual) throws Exception {
        Object monitor = new Object();
        AtomicInteger tickets = new AtomicInteger();
        VirtualTime.run(() -> {
            List<Thread> waiters = new ArrayList<>();
            for (int i = 0; i < 2; i++) {
                waiters.add(start(virtual, () -> {
                    synchronized (monitor) {
                        try {
                            while (tickets.getAndSet(0) == 0) {
                                monitor.wait(3_600_000);
                            }
                            log("notified");
                        } catch (InterruptedException e) {
                            log("interrupted");
                        }
                    }
                }));
            }
            SECONDS.sleep(5);
            synchronized (monitor) {
                tickets.set(1);
                monitor.notify();
                SECONDS.sleep(2);
            }
            SECONDS.sleep(3);
            waiters.forEach(Thread::interrupt);
            VirtualTime.awaitIdle();
            log("idle");
        });
        assertThat(events).containsExactly("7 notified", "10 interrupted", "10 idle");
    }

    @VirtualTimeTest
    void poolsTimersAndFuturesAreCovered() throws Exception {
        ScheduledExecutorService scheduled = Executors.newScheduledThreadPool(2);
        ExecutorService cached = Executors.newCachedThreadPool();
        ForkJoinPool forkJoin = new ForkJoinPool(2);
        Timer timer = new Timer();
        Future<?> ticking = scheduled.scheduleAtFixedRate(() -> log("tick"), 10, 100, SECONDS);
        timer.schedule(
                new TimerTask() {
                    @Override
                    public void run() {
                        log("timer");
                    }
                },
                20_000);
        for (ExecutorService pool : List.of(cached, forkJoin, ForkJoinPool.commonPool())) {
            log(pool.submit(() -> new CountDownLatch(1).await(15, SECONDS)).get());
        }
        log(CompletableFuture.supplyAsync(() -> "delayed", CompletableFuture.delayedExecutor(10, SECONDS))
                .thenApplyAsync(text -> text + " at " + Instant.now().getEpochSecond() % 100)
                .join());
        log(new CompletableFuture<>()
                .orTimeout(60, SECONDS)
                .exceptionally(failure -> failure.getClass().getSimpleName())
                .join());
        log(IntStream.range(0, 100)
                .parallel()
                .mapToLong(i -> System.currentTimeMillis())
                .distinct()
                .count());
        ticking.cancel(false);
        timer.cancel();
        List.of(scheduled, cached, forkJoin).forEach(ExecutorService::shutdown);
        assertThat(events)
                .containsExactly(
                        "10 tick",
                        "15 false",
                        "20 timer",
                        "30 false",
                        "45 false",
                        "55 delayed at 55",
                        "110 tick",
                        "115 TimeoutException",
                        "115 1");
    }

    @VirtualTimeTest
    void processHoldsTheClock() throws Exception {
        FutureTask<Integer> waiting = new FutureTask<>(
                () -> new ProcessBuilder("sleep", "0.1").start().waitFor());
        start(true, waiting::run);
        assertThat(waiting.get(1, TimeUnit.MILLISECONDS)).isZero();
        assertThat(new ProcessBuilder("sleep", "0.1").start().waitFor(20, SECONDS))
                .isTrue();
        assertThat(System.currentTimeMillis()).isEqualTo(START);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void livenessStateAndInterruptFlagAgreeWithTheClock(boolean virtual) throws Exception {
        VirtualTime.run(() -> {
            for (int i = 0; i < 100; i++) {
                CountDownLatch latch = new CountDownLatch(1);
                Thread thread = start(virtual, () -> {
                    SECONDS.sleep(2);
                    latch.await();
                });
                assertThat(thread.getState()).isEqualTo(Thread.State.RUNNABLE);
                SECONDS.sleep(1);
                assertThat(thread.getState()).isEqualTo(Thread.State.TIMED_WAITING);
                SECONDS.sleep(2);
                assertThat(thread.getState()).isEqualTo(Thread.State.WAITING);
                latch.countDown();
                VirtualTime.awaitIdle();
                assertThat(thread.isAlive()).isFalse();

                Thread parked = start(virtual, LockSupport::park);
                VirtualTime.awaitIdle();
                parked.interrupt();
                assertThat(parked.isInterrupted()).isTrue();
                parked.join();
            }
        });
    }

    @VirtualTimeTest
    void coroutinesShareTheClock() throws Exception {
        Thread plain = start(false, () -> {
            SECONDS.sleep(90);
            log("thread");
        });
        runBlocking(() -> {
            launch(Dispatchers.MAIN, () -> {
                delay(ofSeconds(30));
                log("delay");
            });
            withContext(Dispatchers.IO, () -> SECONDS.sleep(60));
            log(withTimeoutOrNull(
                    ofSeconds(60),
                    () -> async(
                                    Dispatchers.DEFAULT,
                                    () -> CompletableDeferred.create().await())
                            .await()));
        });
        plain.join();
        assertThat(events).containsExactly("30 delay", "90 thread", "120 null");
    }

    @VirtualTimeTest
    void delayThatBeganBeforeASleepEndsBeforeIt() throws Exception {
        Thread delaying = start(
                false,
                () -> runBlocking(() -> {
                    delay(ofSeconds(5));
                    log("delay");
                }));
        VirtualTime.awaitIdle();
        SECONDS.sleep(5);
        log("sleep");
        delaying.join();
        assertThat(events).containsExactly("5 delay", "5 sleep");
    }

    @VirtualTimeTest
    void contendedFairLockIsHandedOnInVirtualTime() throws Exception {
        ReentrantLock lock = new ReentrantLock(true);
        Callable<Boolean> worker = () -> {
            for (int i = 0; i < 20; i++) {
                lock.lock();
                try {
                    SECONDS.sleep(1);
                } finally {
                    lock.unlock();
                }
            }
            return true;
        };
        List<Future<Boolean>> workers = Stream.of(worker, worker, worker)
                .<Future<Boolean>>map(ForkJoinPool.commonPool()::submit)
                .toList();
        VirtualTime.awaitIdle();
        assertThat(ForkJoinPool.commonPool().isQuiescent())
                .as("the run's own pool is the one asked")
                .isFalse();
        for (Future<Boolean> each : workers) {
            each.get();
        }
        assertThat(System.currentTimeMillis() - START).isEqualTo(60_000);
        assertThat(lock.isLocked()).isFalse();
    }

    @VirtualTimeTest
    @SuppressWarnings("WaitNotInLoop") // One wait each is the point.
    void notifyWakesOneAlsoByReference() throws Exception {
        StringBuilder monitor = new StringBuilder();
        Runnable notifyOne = monitor::notify;
        for (int i = 0; i < 3; i++) {
            start(false, () -> {
                synchronized (monitor) {
                    monitor.wait(100_000);
                }
                log("woke");
            });
        }
        SECONDS.sleep(1);
        synchronized (monitor) {
            notifyOne.run();
        }
        SECONDS.sleep(200);
        assertThat(events).containsExactly("1 woke", "100 woke", "100 woke");
    }

    @VirtualTimeTest
    @SuppressWarnings("WaitNotInLoop") // One wait is the point.
    void subclassOfThreadSleepsVirtuallyAndHearsNoInterruptOfTheClocks() throws InterruptedException {
        Thread worker = new Thread() {
            @Override
            public void interrupt() {
                log("interrupted");
            }

            @Override
            public synchronized void run() {
                try {
                    sleep(1_000_000);
                    wait(1_000_000);
                    log("done");
                } catch (InterruptedException e) {
                    log(e);
                }
            }
        };
        worker.start();
        worker.join();
        assertThat(events).containsExactly("2000 done");
    }

    @Test
    void checkedExceptionComesOutUnchanged() {
        IOException failure = new IOException();
        assertThatThrownBy(() -> VirtualTime.run(() -> {
                    throw failure;
                }))
                .isSameAs(failure);
        assertThatThrownBy(VirtualTime::awaitIdle).hasMessageContaining("outside a run");
    }

    @Test
    @Tag("thorough")
    void runsInParallelGiveTheSameTimesAThousandTimesAndLeaveOthersAlone() throws Exception {
        ExecutorService tests = Executors.newFixedThreadPool(4);
        List<Future<List<Long>>> runs =
                tests.invokeAll(Collections.nCopies(1000, () -> VirtualTime.run(PlainThreadsTest::pipeline)));
        tests.shutdown();
        for (Future<List<Long>> run : runs) {
            assertThat(run.get()).containsExactly(10L, 17L, 24L, 31L);
        }
        assertThat(CompletableFuture.supplyAsync(
                                Instant::now, CompletableFuture.delayedExecutor(1, TimeUnit.MILLISECONDS))
                        .join())
                .isAfter("2020-01-01T00:00:00Z");
    }

    private static List<Long> pipeline() throws Exception {
        BlockingQueue<Integer> queue = new ArrayBlockingQueue<>(1);
        List<Long> times = new ArrayList<>();
        Thread producer = start(true, () -> {
            for (int i = 0; i < 4; i++) {
                SECONDS.sleep(3);
                queue.put(i);
            }
        });
        Thread consumer = start(false, () -> {
            while (queue.poll(20, SECONDS) != null) {
                times.add(CompletableFuture.supplyAsync(
                                () -> (System.currentTimeMillis() - START) / 1000,
                                CompletableFuture.delayedExecutor(7, SECONDS))
                        .join());
            }
        });
        producer.join();
        consumer.join();
        return times;
    }
}
