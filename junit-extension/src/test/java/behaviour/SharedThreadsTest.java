package behaviour;

import static behaviour.TestThreads.joinAll;
import static behaviour.TestThreads.millis;
import static behaviour.TestThreads.seconds;
import static behaviour.TestThreads.start;
import static behaviour.TestThreads.warningsOf;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.CoroutineScope;
import dev.fermata.Dispatchers;
import dev.fermata.test.TestOptions;
import dev.fermata.test.VirtualTime;
import java.math.BigInteger;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Threads and pools that are older than a run, or outlive it. */
class SharedThreadsTest {
    /** Starts its thread at first use, as a log appender does. */
    private static final class Library {
        private final BlockingQueue<Runnable> queue = new LinkedBlockingQueue<>();
        private @Nullable Thread worker;

        synchronized void submit(Runnable task) {
            if (worker == null) {
                worker = new Thread(new FutureTask<>(() -> {
                    while (true) {
                        queue.take().run();
                    }
                }));
                worker.start();
            }
            queue.add(task);
        }
    }

    private static boolean isRealTime(long millis) {
        return millis > TestThreads.START * 3 / 2;
    }

    private static long timeOn(Executor executor) throws Exception {
        return CompletableFuture.supplyAsync(System::currentTimeMillis, executor)
                .get(60, SECONDS);
    }

    private static TimerTask task(Runnable body) {
        return new TimerTask() {
            @Override
            public void run() {
                body.run();
            }
        };
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void lazyThreadsServeRunsAndOrdinaryCodeInTurn(boolean warmedFirst) throws Exception {
        Library library = new Library();
        Supplier<Timer> timer = memoized(Timer::new);
        ScheduledExecutorService scheduler = Executors.newScheduledThreadPool(2);
        ExecutorService cached = Executors.newCachedThreadPool();
        ForkJoinPool forkJoin = new ForkJoinPool(2);
        List<Executor> executors = List.of(
                library::submit,
                work -> timer.get().schedule(task(work), 0),
                scheduler,
                cached,
                forkJoin,
                work -> CoroutineScope.GLOBAL.launch(Dispatchers.DEFAULT, work::run));
        for (int round = warmedFirst ? 0 : 1; round < 5; round++) {
            for (Executor executor : executors) {
                if (round % 2 == 0) {
                    assertThat(timeOn(executor)).matches(SharedThreadsTest::isRealTime);
                } else {
                    VirtualTime.run(() -> {
                        SECONDS.sleep(3600);
                        assertThat(timeOn(executor) - TestThreads.START)
                                .as("executor %d", executors.indexOf(executor))
                                .isEqualTo(3_600_000);
                    });
                }
            }
        }
        requireNonNull(library.worker).interrupt();
        timer.get().cancel();
        List.of(scheduler, cached, forkJoin).forEach(ExecutorService::shutdown);
    }

    private static <T> Supplier<T> memoized(Supplier<T> maker) {
        Map<Boolean, T> made = new HashMap<>();
        return () -> made.computeIfAbsent(true, unused -> maker.get());
    }

    @Test
    void warmPoolSchedulerAndTimerKeepTheRunsTime() throws Exception {
        ExecutorService pool = Executors.newSingleThreadExecutor();
        ScheduledExecutorService scheduler = Executors.newSingleThreadScheduledExecutor();
        Timer timer = new Timer();
        Future<?> later = scheduler.schedule(() -> {}, 100, TimeUnit.DAYS);
        for (int run = 0; run < 2; run++) {
            timeOn(pool);
            timeOn(scheduler);
            VirtualTime.run(() -> {
                assertThatThrownBy(() -> pool.submit(() -> new CountDownLatch(1).await(2, TimeUnit.HOURS))
                                .get(1, SECONDS))
                        .isInstanceOf(TimeoutException.class);
                assertThat(scheduler.schedule(TestThreads::millis, 59, SECONDS).get())
                        .isEqualTo(60_000);
                CompletableFuture<Long> rung = new CompletableFuture<>();
                timer.schedule(task(() -> rung.complete(millis())), 60_000);
                assertThat(rung.get()).isEqualTo(120_000);
            });
        }
        assertThat(later).isNotDone();
        timer.cancel();
        List.of(pool, scheduler).forEach(ExecutorService::shutdownNow);
    }

    @Test
    void periodicTasksGoOnAtTheirOwnPaceAfterTheRun() throws Exception {
        ScheduledExecutorService scheduler = Executors.newSingleThreadScheduledExecutor();
        Timer timer = new Timer();
        timeOn(scheduler);
        Semaphore quick = new Semaphore(0);
        AtomicInteger hourly = new AtomicInteger();
        VirtualTime.run(() -> {
            var unusedHourly = scheduler.scheduleAtFixedRate(hourly::incrementAndGet, 1, 1, TimeUnit.HOURS);
            timer.scheduleAtFixedRate(task(hourly::incrementAndGet), 3_600_000, 3_600_000);
            TimeUnit.MINUTES.sleep(150);
            var unusedQuick = scheduler.scheduleAtFixedRate(quick::release, 5, 5, TimeUnit.MILLISECONDS);
        });
        assertThat(quick.tryAcquire(3, 60, SECONDS)).isTrue();
        assertThat(hourly).hasValue(4);
        timer.cancel();
        scheduler.shutdownNow();
    }

    /** On JDK 17 a method that is running when the JVM is woven keeps its waits without hooks. */
    private static void weave() {
        VirtualTime.run(() -> {});
    }

    @Test
    void runEndsOnlyWhenTheConsumerThatItHasRousedWaitsAgain() throws Exception {
        weave();
        Object monitor = new Object();
        AtomicInteger looks = new AtomicInteger();
        Thread consumer = start("consumer", () -> {
            synchronized (monitor) {
                while (looks.get() < 3) {
                    monitor.wait();
                    // A look for work takes a while.
                    var unused = BigInteger.valueOf(3).pow(500_000);
                    looks.incrementAndGet();
                }
            }
        });
        while (consumer.getState() != Thread.State.WAITING) {
            Thread.onSpinWait();
        }
        Runnable notify = () -> {
            synchronized (monitor) {
                monitor.notifyAll();
            }
        };
        VirtualTime.run(TestOptions.defaults().withGrace(Duration.ofSeconds(60)), () -> {
            notify.run();
            SECONDS.sleep(1);
            assertThat(looks).hasValue(1);
        });
        assertThat(looks).hasValue(2);
        notify.run();
    }

    @Test
    void consumerOfAnEarlierRunJoinsAlthoughItIsBetweenTwoWaits() throws Exception {
        weave();
        Object monitor = new Object();
        AtomicInteger asked = new AtomicInteger();
        AtomicBoolean between = new AtomicBoolean();
        BlockingQueue<Long> answers = new LinkedBlockingQueue<>();
        Thread consumer = start("consumer", () -> {
            synchronized (monitor) {
                while (asked.get() < 1) {
                    monitor.wait();
                }
                answers.add(0L);
                while (!between.get()) {
                    monitor.wait(10);
                }
            }
            between.set(false);
            while (asked.get() < 2) {
                Thread.onSpinWait();
            }
            SECONDS.sleep(3000);
            answers.add(seconds());
        });
        while (consumer.getState() != Thread.State.WAITING) {
            Thread.onSpinWait();
        }
        Runnable ask = () -> {
            synchronized (monitor) {
                monitor.notifyAll();
                asked.incrementAndGet();
            }
        };
        VirtualTime.run(() -> {
            ask.run();
            assertThat(answers.poll(1, SECONDS)).isZero();
        });
        between.set(true);
        while (between.get()) {
            Thread.onSpinWait();
        }
        VirtualTime.run(() -> {
            ask.run();
            assertThat(answers.poll(4000, SECONDS)).isEqualTo(3000);
        });
    }

    @Test
    void olderThreadThatIsNotifiedOrInterruptedJoins() throws Exception {
        Object monitor = new Object();
        AtomicBoolean asked = new AtomicBoolean();
        CompletableFuture<Long> answer = new CompletableFuture<>();
        Thread older = start("older", () -> {
            synchronized (monitor) {
                while (!asked.get()) {
                    monitor.wait();
                }
            }
            SECONDS.sleep(3000);
            answer.complete(seconds());
        });
        while (older.getState() != Thread.State.WAITING) {
            Thread.onSpinWait();
        }
        ExecutorService pool = Executors.newFixedThreadPool(2);
        timeOn(pool);
        VirtualTime.run(() -> {
            synchronized (monitor) {
                asked.set(true);
                monitor.notifyAll();
            }
            assertThat(answer.get(1, TimeUnit.HOURS)).isEqualTo(3000);
            pool.shutdown();
            assertThat(pool.awaitTermination(1, SECONDS)).isTrue();
        });
    }

    @Test
    void nanoTimeNeverGoesBackAndABystandersTimeoutDoesNotComeEarly() throws Exception {
        ScheduledExecutorService bystander = Executors.newSingleThreadScheduledExecutor();
        VirtualTime.run(() -> {});
        ScheduledFuture<?> timeout = bystander.schedule(() -> {}, 30, TimeUnit.MINUTES);
        Callable<Long> reading = () -> System.nanoTime();
        List<Long> readings = new ArrayList<>();
        for (int run = 0; run < 3; run++) {
            readings.add(reading.call());
            VirtualTime.run(() -> {
                readings.add(reading.call());
                SECONDS.sleep(3600);
                readings.add(reading.call());
            });
            readings.add(bystander.submit(reading).get());
        }
        assertThat(readings).isSorted();
        assertThat(timeout.getDelay(TimeUnit.MINUTES)).isGreaterThan(20);
        bystander.shutdownNow();
    }

    @Test
    void parallelRunsTakeTurnsOnOnePool() throws Exception {
        ScheduledExecutorService shared = Executors.newScheduledThreadPool(1);
        ExecutorService tests = Executors.newFixedThreadPool(2);
        Callable<Long> test = () -> VirtualTime.run(
                TestOptions.defaults().withIdleLimit(ofSeconds(60)),
                () -> shared.schedule(TestThreads::seconds, 7, SECONDS).get(10, SECONDS));
        for (Future<Long> run : tests.invokeAll(Collections.nCopies(20, test))) {
            assertThat(run.get()).isEqualTo(7);
        }
        List.of(shared, tests).forEach(ExecutorService::shutdown);
    }

    @Test
    void runThatCannotHaveAPoolFailsByNamingTheOther() throws Exception {
        ScheduledExecutorService shared = Executors.newScheduledThreadPool(1);
        CompletableFuture<Boolean> taken = new CompletableFuture<>();
        AtomicBoolean done = new AtomicBoolean();
        Thread other = start(
                "other-test",
                () -> VirtualTime.run(TestOptions.defaults().withManualClock().withGrace(ofSeconds(60)), () -> {
                    shared.submit(() -> {}).get();
                    taken.obtrudeValue(true);
                    while (!done.get()) {
                        VirtualTime.awaitIdle();
                    }
                }));
        while (!taken.isDone()) {
            Thread.onSpinWait();
        }
        TestOptions impatient =
                TestOptions.defaults().withIdleLimit(ofMillis(50)).withGrace(ofMillis(50));
        assertThatThrownBy(() -> VirtualTime.run(
                        impatient, () -> shared.schedule(() -> 1, 1, SECONDS).get(5, SECONDS)))
                .isInstanceOf(AssertionError.class)
                .hasMessageContainingAll("in use by another run", "on the thread other-test");
        done.set(true);
        other.join();
        shared.shutdownNow();
    }

    @Test
    void leftoversAreNamedAndUnwoundAndTheirPoolsServeTheNextRun() throws InterruptedException {
        List<ExecutorService> kept = List.of(
                Executors.newSingleThreadScheduledExecutor(), Executors.newCachedThreadPool(), new ForkJoinPool(3));
        List<Thread> stubborn = new ArrayList<>();
        for (int run = 0; run < 3; run++) {
            assertThat(warningsOf(() -> VirtualTime.run(() -> {
                        for (ExecutorService pool : kept) {
                            pool.invokeAll(Collections.nCopies(2, () -> new CountDownLatch(1).await(1, SECONDS)));
                        }
                        assertThat(seconds()).isEqualTo(4);
                        stubborn.add(start("stubborn", () -> {
                            while (true) {
                                try {
                                    SECONDS.sleep(1);
                                } catch (InterruptedException swallowed) {
                                    // That is what makes it stubborn.
                                }
                            }
                        }));
                    })))
                    .contains("still alive", "stubborn", "pool-")
                    .hasLineCount(1);
        }
        joinAll(stubborn.toArray(Thread[]::new));
        assertThat(kept).allSatisfy(pool -> assertThat(timeOn(pool)).matches(SharedThreadsTest::isRealTime));
        kept.forEach(ExecutorService::shutdown);
    }
}
