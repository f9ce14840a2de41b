package behaviour;

import static behaviour.TestThreads.joinAll;
import static behaviour.TestThreads.millis;
import static behaviour.TestThreads.seconds;
import static behaviour.TestThreads.start;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.fermata.Action;
import dev.fermata.Computation;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.junit.VirtualTimeTest;
import dev.fermata.test.TestOptions;
import dev.fermata.test.VirtualTime;
import java.lang.management.ManagementFactory;
import java.lang.management.RuntimeMXBean;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.mockito.Mockito;

/** What passes in real time passes, and what does not still ends. */
class RunsEndTest {
    private static final class SlowToStart {
        static final long READY_AT = Unchecked.call(() -> {
            SECONDS.sleep(50);
            return seconds();
        });
    }

    private volatile boolean stop;

    static Stream<Named<Action<?>>> spins() {
        return Stream.of(
                Named.of("the clock alone", () -> {}),
                Named.of("yield", Thread::yield),
                Named.of("onSpinWait", Thread::onSpinWait),
                Named.of("sleep(0)", () -> Thread.sleep(0)),
                Named.of("a sleep of a nanosecond", () -> Thread.sleep(0, 1)),
                Named.of("a park of a nanosecond", () -> LockSupport.parkNanos(1)));
    }

    @ParameterizedTest
    @MethodSource("spins")
    void loopThatSpinsMovesTheClockButNeverPastATimer(Action<?> spin) throws Throwable {
        List<Long> times = new ArrayList<>();
        for (int run = 0; run < 2; run++) {
            VirtualTime.run(() -> {
                start("sleeper", () -> {
                    Thread.sleep(30);
                    times.add(millis());
                });
                while (millis() < 100) {
                    spin.run();
                }
                times.add(millis());
            });
        }
        assertThat(times).containsExactly(30L, 100L, 30L, 100L);
    }

    @VirtualTimeTest
    @SuppressWarnings("ThreadPriorityCheck") // The yield is the point.
    void spinOfAnHourEndsWhenTheSleeperItWaitsForWakes() {
        start("sleeper", () -> {
            SECONDS.sleep(3600);
            stop = true;
        });
        while (!stop) {
            Thread.onSpinWait();
        }
        assertThat(seconds()).isEqualTo(3600);
    }

    @VirtualTimeTest
    void mockitoWaitsByTheClock() {
        Runnable mock = Mockito.mock(Runnable.class);
        start("caller", () -> {
            SECONDS.sleep(30);
            Executors.callable(mock).call();
        });
        Mockito.verify(mock, Mockito.after(100).never()).run();
        Mockito.verify(mock, Mockito.timeout(60_000)).run();
        assertThat(seconds()).isEqualTo(30);
    }

    @VirtualTimeTest
    void workThatReadsTheClockOftenTakesNoTime() {
        for (int i = 0; i < 5000; i++) {
            assertThat(millis()).isZero();
        }
    }

    @VirtualTimeTest
    void workThatStampsMillionsOfItemsBeatsItsTimeout() throws Exception {
        FutureTask<Long> work = new FutureTask<>(() -> LongStream.range(0, 2_000_000)
                .filter(item -> Instant.now().isAfter(Instant.EPOCH))
                .count());
        start("worker", work::run);
        assertThat(work.get(30, SECONDS)).isEqualTo(2_000_000);
    }

    @Test
    void failureAfterALoopThatMadeTheClockRaceNamesThatLoop() {
        assertThatThrownBy(() -> VirtualTime.run(TestOptions.defaults().withTimeout(ofSeconds(20)), () -> {
                    while (seconds() < 3600) {}
                    throw new AssertionError("too late");
                }))
                .hasMessage("too late")
                .satisfies(failure -> assertThat(failure.getSuppressed())
                        .anySatisfy(note -> assertThat(note)
                                .hasMessageContainingAll("The clock raced from virtual time", "without pause")));
    }

    @VirtualTimeTest
    void loopWithNoHookWaitsForASleeperInRealTime() {
        start("sleeper", () -> {
            Thread.sleep(20);
            stop = true;
        });
        long rounds = 0;
        while (!stop) {
            rounds++;
        }
        assertThat(rounds).isPositive();
        assertThat(millis()).isEqualTo(20);
    }

    static Stream<Named<Action<?>>> roundsWithAHook() {
        Object monitor = new Object();
        return Stream.of(
                Named.of(
                        "a look at the interrupt flag",
                        () -> Thread.currentThread().isInterrupted()),
                Named.of("a monitor", () -> {
                    synchronized (monitor) {
                        monitor.notifyAll();
                    }
                }));
    }

    @VirtualTimeTest
    void loopsThatLookWhetherSomethingHasEndedMoveTheClock() {
        ExecutorService pool = Executors.newSingleThreadExecutor();
        CountDownLatch latch = new CountDownLatch(1);
        CompletableFuture<Object> promise = new CompletableFuture<>();
        Thread thread = start("sleeper", () -> SECONDS.sleep(1));
        while (thread.isAlive()) {}
        assertThat(seconds()).isEqualTo(1);

        Future<Boolean> task = pool.submit(() -> {
            Thread.sleep(10);
            latch.countDown();
            Thread.sleep(10);
            promise.complete("done");
            Thread.sleep(10);
            return true;
        });
        pool.execute(() -> LockSupport.parkNanos(10_000_000));
        pool.shutdown();
        long start = millis();
        while (latch.getCount() > 0) {}
        assertThat(millis() - start).isEqualTo(10);
        while (!promise.isDone() && !task.isDone()) {}
        assertThat(millis() - start).isEqualTo(20);
        while (!task.isDone()) {}
        assertThat(millis() - start).isEqualTo(30);
        while (!pool.isTerminated()) {}
        assertThat(millis() - start).isEqualTo(40);
    }

    @VirtualTimeTest
    void oneLookAtEachOfManyFuturesTakesNoTime() {
        assertThat(Stream.generate(CompletableFuture<Object>::new).limit(50_000).filter(CompletableFuture::isDone))
                .isEmpty();
        assertThat(millis()).isZero();
    }

    @Test
    void loopThatPollsUnderAMonitorGivesWayAfterTheSameRoundsEachTime() throws InterruptedException {
        Object monitor = new Object();
        Computation<Long, InterruptedException> roundsUntilStopped = () -> {
            stop = false;
            Thread stopper = start("stopper", () -> stop = true);
            long rounds = 0;
            for (boolean stopped = false; !stopped; rounds++) {
                synchronized (monitor) {
                    stopped = stop;
                }
            }
            stopper.join();
            return rounds;
        };
        long first = VirtualTime.run(roundsUntilStopped);
        assertThat(first).isLessThan(20_000).isEqualTo(VirtualTime.run(roundsUntilStopped));
    }

    @VirtualTimeTest
    void startingManyThreadsInAPoolTakesNoTime() throws InterruptedException {
        ExecutorService pool = Executors.newCachedThreadPool();
        for (int i = 0; i < 1500; i++) {
            var unused = pool.submit(() -> {
                SECONDS.sleep(1);
                return true;
            });
        }
        pool.shutdown();
        assertThat(pool.awaitTermination(1, HOURS)).isTrue();
        assertThat(Instant.now()).isEqualTo(Instant.ofEpochMilli(TestThreads.START + 1000));
    }

    @VirtualTimeTest
    void loopOverTheStatesOfThreadsMovesTheClock() {
        List<Thread> sleepers =
                List.of(start("first", () -> Thread.sleep(10)), start("second", () -> Thread.sleep(20)));
        while (!sleepers.stream().map(Thread::getState).allMatch(Thread.State.TERMINATED::equals)) {}
        assertThat(millis()).isEqualTo(20);
    }

    static Stream<Named<Action<?>>> roundsThatPassTheTurnOn() {
        Object monitor = new Object();
        List<Integer> shared = Collections.synchronizedList(new ArrayList<>(Collections.nCopies(1_000_000, 1)));
        return Stream.of(
                Named.of(
                        "a monitor that no hook sees, for which one always waits",
                        () -> shared.sort(Comparator.naturalOrder())),
                Named.of("a monitor", () -> {
                    synchronized (monitor) {
                        monitor.notifyAll();
                    }
                }),
                Named.of(
                        "a task, with a timeout that comes before the sleeper's end",
                        () -> CompletableFuture.runAsync(() -> {}).get(1, SECONDS)));
    }

    @ParameterizedTest
    @MethodSource("roundsThatPassTheTurnOn")
    void threadsThatKeepOneAnotherRunningLetASleeperStopThem(Action<?> round) throws InterruptedException {
        VirtualTime.run(() -> {
            Thread[] workers = Stream.generate(() -> start("worker", () -> {
                        while (!stop) {
                            round.run();
                        }
                    }))
                    .limit(3)
                    .toArray(Thread[]::new);
            Thread.sleep(1100);
            assertThat(workers).allMatch(Thread::isAlive);
            stop = true;
            joinAll(workers);
        });
    }

    @VirtualTimeTest
    void longWorkInManyTurnsDoesNotUseUpTheTestsTimeout() throws InterruptedException {
        RuntimeMXBean real = ManagementFactory.getRuntimeMXBean();
        long end = real.getUptime() + 4000;
        CountDownLatch done = new CountDownLatch(1);
        Thread worker = start("worker", () -> {
            while (real.getUptime() < end) {
                CompletableFuture.runAsync(() -> {}).get();
            }
            done.countDown();
        });
        assertThat(done.await(100, MILLISECONDS)).isTrue();
        worker.join();
        assertThat(millis()).isZero();
    }

    @ParameterizedTest
    @MethodSource("roundsWithAHook")
    void loopThatNeverWaitsLetsASleeperWake(Action<?> round) throws Throwable {
        VirtualTime.run(() -> {
            Thread worker = start("worker", () -> {
                while (!stop) {
                    round.run();
                }
            });
            Thread.sleep(20);
            stop = true;
            worker.join();
            assertThat(millis()).isEqualTo(20);
        });
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void joinWaitsForAThreadFromBeforeTheRun(boolean virtual) throws InterruptedException {
        // It outlasts the grace, after which the run would otherwise see a deadlock.
        TestOptions options = TestOptions.defaults().withGrace(ofMillis(10));
        VirtualTime.run(() -> {});
        Thread older = start(virtual, "older", () -> Thread.sleep(300));
        VirtualTime.run(options, () -> older.join());
        assertThat(older.isAlive()).isFalse();
    }

    @VirtualTimeTest
    void threadsThatMeetInASlowInitialiserGoOn() throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(3);
        for (Future<Long> each : pool.invokeAll(Collections.<Callable<Long>>nCopies(3, () -> SlowToStart.READY_AT))) {
            assertThat(each.get()).isEqualTo(50);
        }
        pool.shutdown();
    }

    @VirtualTimeTest
    void moreVirtualThreadsThanCoresSleepInsideMonitors() throws InterruptedException {
        joinAll(Stream.generate(() -> start(true, "pinned", () -> {
                    synchronized (new ArrayList<>()) {
                        SECONDS.sleep(5);
                    }
                }))
                .limit(Runtime.getRuntime().availableProcessors() + 2L)
                .toArray(Thread[]::new));
        assertThat(seconds()).isEqualTo(5);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void monitorInsideTheJdkIsWaitedFor(boolean virtual) throws InterruptedException {
        VirtualTime.run(() -> {
            Map<String, Long> cache = new ConcurrentHashMap<>();
            Action<?> load = () -> cache.compute(
                    "key",
                    (key, old) -> Unchecked.call(() -> {
                        SECONDS.sleep(10);
                        return seconds();
                    }));
            joinAll(start(virtual, "first", load), start(virtual, "second", load));
            assertThat(cache).containsEntry("key", 20L);
        });
    }

    @Test
    void timeLimitEndsEveryKindOfLoopAndTheNextRunWorks() throws InterruptedException {
        TestOptions brief = TestOptions.defaults().withTimeout(ofMillis(300));
        Map<String, Action<?>> loops = Map.of(
                "Computing and real I/O take no virtual time",
                () -> {
                    while (!stop) {
                        stop = false;
                    }
                },
                "Its threads keep running",
                () -> {
                    while (true) {
                        var unused = catchThrowable(() -> new CountDownLatch(1).await(1, SECONDS));
                    }
                });
        loops.forEach((cause, loop) -> assertThatThrownBy(() -> VirtualTime.run(brief, loop))
                .hasMessageContainingAll("limit of 300 ms", cause, "at behaviour.RunsEndTest"));
        assertThat(VirtualTime.run(() -> {
                    SECONDS.sleep(9);
                    return seconds();
                }))
                .isEqualTo(9);
    }
}
