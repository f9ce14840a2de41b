package behaviour;

import static behaviour.TestThreads.joinAll;
import static behaviour.TestThreads.seconds;
import static behaviour.TestThreads.start;
import static behaviour.TestThreads.warningsOf;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.test.CoroutineTests.runTest;
import static java.time.Duration.ofSeconds;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.fermata.Action;
import dev.fermata.CoroutineName;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.test.TestOptions;
import dev.fermata.test.VirtualTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.concurrent.locks.StampedLock;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ThreadFindingsTest {
    /** Far below the time limit, so a report that waited for that would fail. */
    private static final TestOptions QUICK = TestOptions.defaults().withTimeout(ofSeconds(20));

    private static final class Account {
        synchronized void transferTo(Account other) throws InterruptedException {
            SECONDS.sleep(1);
            other.deposit();
        }

        synchronized void deposit() {}
    }

    private static String reportOf(Action<?> body) {
        Throwable failure = catchThrowable(() -> VirtualTime.run(QUICK, body));
        assertThat(failure).isInstanceOf(AssertionError.class).hasMessageNotContaining("within its limit");
        assertThat(Thread.currentThread().isInterrupted()).isFalse();
        return String.valueOf(failure.getMessage());
    }

    private static void nest(Object outer, Object inner) throws InterruptedException {
        synchronized (outer) {
            SECONDS.sleep(1);
            synchronized (inner) {
                SECONDS.sleep(1);
            }
        }
    }

    private static void holding(Lock lock, Action<?> body) {
        lock.lock();
        try {
            Unchecked.call(Unchecked.computation(body));
        } finally {
            lock.unlock();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void cycleOfMonitorsIsNamedAndUnwoundEvenWithTheTestsOwnThreadInIt(boolean virtual) {
        Object first = new HashMap<>();
        Object second = new ArrayList<>();
        String report = reportOf(() -> {
            start(virtual, "other", () -> nest(second, first));
            nest(first, second);
        });
        assertThat(report)
                .contains(
                        "DEADLOCK",
                        "waits for the monitor of ArrayList, held by other#",
                        "other#2 waits for the monitor of HashMap",
                        "same order",
                        "at behaviour.ThreadFindingsTest.nest");
        assertThat(Thread.holdsLock(first)).isFalse();
    }

    @Test
    void soIsACycleOfSynchronizedMethods() {
        Account a = new Account();
        Account b = new Account();
        String report = reportOf(() -> {
            start("other", () -> b.transferTo(a));
            a.transferTo(b);
        });
        assertThat(report)
                .contains(
                        "waits for the monitor of ThreadFindingsTest$Account, held by other#2; other#2 waits for the monitor");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void cycleThroughALockAJoinAndAFutureNamesEachMemberAndLeavesTheLockWhole(boolean virtual)
            throws InterruptedException {
        ReentrantLock lock = new ReentrantLock(true);
        String report = reportOf(() -> holding(lock, () -> {
            FutureTask<Boolean> task = new FutureTask<>(() -> holding(lock, () -> {}), true);
            start(virtual, "runner", task::run);
            start(virtual, "getter", task::get).join();
        }));
        assertThat(report)
                .contains(
                        "#1 waits for getter#3; getter#3 waits for runner#2; runner#2 waits for ReentrantLock, held by");
        assertThat(lock.tryLock(10, SECONDS)).isTrue();
    }

    @Test
    void threadThatWaitsOnItsOwnObjectIsNotJoiningItself() throws InterruptedException {
        Thread worker = VirtualTime.run(() -> {
            Thread waiting = start("worker", () -> {
                synchronized (Thread.currentThread()) {
                    while (!Thread.currentThread().isInterrupted()) {
                        Thread.currentThread().wait();
                    }
                }
            });
            VirtualTime.awaitIdle();
            return waiting;
        });
        assertThat(worker.isAlive()).isFalse();
        assertThat(reportOf(() ->
                        start("joiner", () -> Thread.currentThread().join()).join()))
                .contains("DEADLOCK", "joiner");
    }

    @Test
    void cycleIsFoundBehindAHeartbeatBehindATimeoutAndAtTheEnd() {
        Function<Action<?>, String> withCycle = rest -> reportOf(() -> {
            Object first = new Object();
            Object second = new Object();
            start("a", () -> nest(first, second));
            start("b", () -> nest(second, first));
            rest.run();
        });
        assertThat(withCycle.apply(() -> {
                    while (true) {
                        SECONDS.sleep(1);
                    }
                }))
                .contains("DEADLOCK  a#2 waits for");
        assertThat(withCycle.apply(() -> new CompletableFuture<>().get(1, TimeUnit.HOURS)))
                .contains("DEADLOCK  a#2 waits for");
        assertThat(withCycle.apply(() -> SECONDS.sleep(5))).contains("DEADLOCK  a#1 waits for");
    }

    @Test
    void timedWaitsInACircleAreNoDeadlock() throws InterruptedException {
        Lock first = new ReentrantLock();
        Lock second = new ReentrantLock();
        List<Boolean> got = new CopyOnWriteArrayList<>();
        BiFunction<Lock, Lock, Thread> trying = (outer, inner) -> start(
                "trying",
                () -> holding(outer, () -> {
                    SECONDS.sleep(1);
                    got.add(inner.tryLock(5, SECONDS));
                }));
        VirtualTime.run(() -> joinAll(trying.apply(first, second), trying.apply(second, first)));
        assertThat(got).containsExactly(false, true);
    }

    @ParameterizedTest
    @CsvSource({"false, false", "false, true", "true, false", "true, true"})
    void lockHeldAcrossADelayIsNamed(boolean threads, boolean monitor) {
        ReentrantLock lock = new ReentrantLock();
        Object guard = new Object();
        Action<RuntimeException> guarded = () -> {
            if (monitor) {
                synchronized (guard) {
                    delay(ofSeconds(1));
                }
            } else {
                holding(lock, () -> delay(ofSeconds(1)));
            }
        };
        assertThatThrownBy(() -> runTest(threads ? QUICK.includingThreads() : QUICK.detectingBlocking(), test -> {
                    launch(CoroutineName.of("holder"), guarded);
                    launch(CoroutineName.of("waiter"), guarded);
                }))
                .hasMessageContainingAll(
                        "DEADLOCK", "held by holder#", "held by waiter#", "Do not suspend while you hold a JDK lock")
                .hasMessageNotContaining("within its limit");
        assertThat(lock.isLocked()).isFalse();
    }

    @Test
    void bodyThatWantsTheLockOfItsSuspendedChildIsFreed() {
        ReentrantLock lock = new ReentrantLock();
        assertThatThrownBy(() -> runTest(QUICK.detectingBlocking(), test -> {
                    launch(CoroutineName.of("holder"), () -> holding(lock, () -> delay(ofSeconds(2))));
                    delay(ofSeconds(1));
                    holding(lock, () -> {});
                }))
                .hasMessageContainingAll("DEADLOCK", "waits for ReentrantLock, held by holder#");
    }

    @Test
    void cycleThroughAThreadAndCoroutinesNamesEachMember() {
        ReentrantLock lock = new ReentrantLock();
        assertThatThrownBy(() -> runTest(QUICK.includingThreads(), test -> {
                    Job blocked = launch(Dispatchers.IO.plus(CoroutineName.of("blocked")), () -> {
                        SECONDS.sleep(1);
                        holding(lock, () -> {});
                    });
                    start("bridge", () -> holding(lock, () -> runBlocking(blocked::join)));
                }))
                .hasMessageContainingAll(
                        "DEADLOCK",
                        "waits for ReentrantLock, held by bridge#",
                        "waits for runBlocking#",
                        "waits for blocked#");
    }

    @Test
    void standstillFailsWithEachThreadsWaitAndStack() {
        assertThat(reportOf(() -> {
                    Thread worker = start("worker", () -> new CompletableFuture<>().join());
                    SECONDS.sleep(5);
                    worker.join();
                }))
                .contains(
                        "no timer is set",
                        "at virtual time 5 s",
                        "waits for the end of worker",
                        "worker waits for CompletableFuture",
                        "at behaviour.ThreadFindingsTest",
                        "Dump: ");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void threadThatDiesOfAnAssertionFailsTheRun(boolean virtual) {
        assertThat(reportOf(() -> start(
                                virtual, "checker", () -> assertThat(seconds()).isEqualTo(7))
                        .join()))
                .contains("UNCAUGHT_FAILURE", "expected: 7", "in checker", "at behaviour.ThreadFindingsTest");
    }

    @Test
    void otherDeathsAndLeftoversWarnUnlessTheRunIsStrict() {
        Map<String, Action<?>> bodies = Map.of(
                "NumberFormatException",
                        () -> start("parser", () -> Integer.parseInt("no")).join(),
                "still alive", () -> start("left", () -> SECONDS.sleep(1)));
        bodies.forEach((expected, body) -> {
            assertThat(warningsOf(() -> VirtualTime.run(body))).contains("[fermata]", expected);
            assertThatThrownBy(() -> VirtualTime.run(QUICK.strict(), body)).hasMessageContaining(expected);
        });
    }

    @Test
    void assertionThatTheProgramsOwnHandlerTakesIsNoFinding() throws InterruptedException {
        List<Throwable> taken = new CopyOnWriteArrayList<>();
        VirtualTime.run(() -> {
            Thread thread = new Thread(() -> {
                throw new AssertionError("meant");
            });
            thread.setUncaughtExceptionHandler((dying, failure) -> taken.add(failure));
            thread.start();
            thread.join();
        });
        assertThat(taken).hasSize(1);
    }

    @Test
    void failedRunLeavesNoQueueOfALockBroken() throws InterruptedException {
        ReentrantReadWriteLock lock = new ReentrantReadWriteLock(true);
        StampedLock stamped = new StampedLock();
        Semaphore semaphore = new Semaphore(0, true);
        long stamp = stamped.writeLock();
        assertThat(lock.readLock().tryLock()).isTrue();
        reportOf(() -> {
            start("permit", semaphore::acquireUninterruptibly);
            start("stamp", stamped::writeLock);
            lock.writeLock().lock();
        });
        lock.readLock().unlock();
        stamped.unlockWrite(stamp);
        semaphore.release();
        assertThat(List.of(
                        lock.writeLock().tryLock(10, SECONDS),
                        semaphore.tryAcquire(10, SECONDS),
                        stamped.tryWriteLock(10, SECONDS) != 0))
                .containsOnly(true);
    }
}
