package behaviour;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.awaitCancellation;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.onDispatcherThread;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.yieldNow;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.fermata.CloseableDispatcher;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.channels.Channel;
import java.lang.ref.WeakReference;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.IntStream;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;

/** One test for each way in which virtual threads on a scheduler of our own can go wrong. */
class SchedulerHazardsTest {
    private final List<String> events = new CopyOnWriteArrayList<>();

    @Test
    void virtualThreadMadeByACoroutineRunsWithoutItsDispatcher() {
        assumeTrue(Runtime.version().feature() >= 21);
        runBlocking(() -> launch(() -> {
            // The only thread of this dispatcher is blocked in the join.
            Support.startVirtual(() -> {
                        LockSupport.parkNanos(1_000_000);
                        events.add("stranger");
                    })
                    .join();
            events.add("maker");
        }));
        assertThat(events).containsExactly("stranger", "maker");
    }

    @Test
    void socketsStillWorkAfterTheDispatcherThatFirstUsedThemHasClosed() throws Exception {
        assumeTrue(Runtime.version().feature() >= 21);
        try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            server.setSoTimeout(20);
            try (CloseableDispatcher first = Dispatchers.singleThread("first")) {
                runBlocking(
                        first,
                        () -> launch(() -> assertThatThrownBy(server::accept)
                                .isInstanceOf(java.net.SocketTimeoutException.class)));
            }
            server.setSoTimeout(0);
            FutureTask<Socket> accepting = new FutureTask<>(server::accept);
            Thread acceptor = Support.startVirtual(accepting);
            Support.waitUntil(() -> acceptor.getState() == Thread.State.WAITING);
            try (Socket client = new Socket(server.getInetAddress(), server.getLocalPort());
                    Socket accepted = accepting.get()) {
                assertThat(accepted.getPort()).isEqualTo(client.getLocalPort());
            }
        }
    }

    @Test
    void takingStackTracesChangesNoOrder() throws InterruptedException {
        List<Thread> threads = new CopyOnWriteArrayList<>();
        AtomicBoolean done = new AtomicBoolean();
        Thread sampler = new Thread(() -> {
            while (!done.get()) {
                threads.forEach(Thread::getStackTrace);
            }
        });
        sampler.start();
        List<Integer> order = new ArrayList<>();
        try {
            runBlocking(() -> IntStream.range(0, 3)
                    .forEach(id -> launch(() -> {
                        threads.add(Thread.currentThread());
                        for (int i = 0; i < 1000; i++) {
                            order.add(id);
                            yieldNow();
                        }
                    })));
        } finally {
            done.set(true);
            sampler.join();
        }
        assertThat(order)
                .isEqualTo(IntStream.range(0, 3000).map(i -> i % 3).boxed().toList());
    }

    @Test
    void blockedCoroutineIsWokenAfterItsDispatcherHasShutDown() {
        CloseableDispatcher one = Dispatchers.singleThread("one");
        CountDownLatch release = new CountDownLatch(1);
        CompletableFuture<Thread> blocked = new CompletableFuture<>();
        Deferred<String> result = CoroutineScope.GLOBAL.async(one, () -> {
            blocked.complete(Thread.currentThread());
            release.await();
            return "woken";
        });
        Support.waitUntil(() -> blocked.join().getState() == Thread.State.WAITING);
        one.close();
        release.countDown();
        assertThat(runBlocking(() -> result.await())).isEqualTo("woken");
    }

    @Test
    void coroutinesDrivenFromTheJdksOwnPoolKeepTheirOrder() throws Exception {
        assumeTrue(Runtime.version().feature() >= 21);
        ExecutorService virtual = (ExecutorService)
                Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
        try (CloseableDispatcher dispatcher = Dispatchers.from(virtual)) {
            virtual.submit(() -> runBlocking(() -> List.of("a", "b")
                            .forEach(name -> launch(() -> {
                                LockSupport.parkNanos(1_000_000);
                                events.add(name + 1);
                                yieldNow();
                                events.add(name + 2);
                            }))))
                    .get();
            runBlocking(
                    dispatcher,
                    () -> launch(() -> {
                        delay(1);
                        events.add("on a virtual executor");
                    }));
        }
        assertThat(events).containsExactly("a1", "b1", "a2", "b2", "on a virtual executor");
    }

    @Test
    void oneCoroutineCanRunAnotherInsideItsOwnTurn() {
        try (CloseableDispatcher one = Dispatchers.singleThread("one")) {
            runBlocking(
                    one,
                    () -> launch(() -> {
                        launch(
                                Dispatchers.IO,
                                CoroutineStart.UNDISPATCHED,
                                () -> launch(
                                        Dispatchers.UNCONFINED,
                                        () -> events.add("nested on " + Support.dispatcherThread())));
                        events.add(runBlocking(
                                () -> async(() -> "inner runBlocking").await()));
                    }));
        }
        assertThat(events).containsExactly("nested on one", "inner runBlocking");
    }

    @RepeatedTest(30)
    void interruptReachesARunBlockingWhoseThreadIsCarryingChildren() throws Exception {
        CountDownLatch busy = new CountDownLatch(1);
        FutureTask<Throwable> outcome = new FutureTask<>(() -> catchThrowable(() -> runBlocking(() -> {
            launch(() -> {
                while (true) {
                    busy.countDown();
                    yieldNow();
                }
            });
        })));
        Thread caller = new Thread(outcome);
        caller.start();
        Support.waitFor(busy);
        caller.interrupt();
        assertThat(outcome.get()).isInstanceOf(InterruptedException.class);
    }

    @RepeatedTest(30)
    void interruptReachesAChildThatBlocksTheCallersThread() throws Exception {
        CompletableFuture<Thread> child = new CompletableFuture<>();
        FutureTask<Throwable> outcome = new FutureTask<>(() -> catchThrowable(() -> runBlocking(() -> launch(() -> {
            child.complete(Thread.currentThread());
            new CountDownLatch(1).await();
        }))));
        Thread caller = new Thread(outcome);
        caller.start();
        // It may land before the child has blocked, or after.
        assertThat(child.get()).isNotSameAs(caller);
        caller.interrupt();
        assertThat(outcome.get()).isInstanceOf(InterruptedException.class);
    }

    private static final class Pinning {
        // A short delay may be over before it has to suspend. Where suspending fails, a long one fails at once.
        static final List<Throwable> FAILURES = Arrays.asList(
                catchThrowable(() -> delay(Support.isMounted() ? 60_000 : 1)),
                catchThrowable(() -> withContext(Dispatchers.IO, () -> {})));
        static final String FROM_THE_REMEDY = runBlocking(() -> withContext(Dispatchers.IO, () -> "works"));
    }

    @Test
    void suspendingInAStaticInitialiserWorksOrSaysWhyNot() {
        List<Throwable> failures = runBlocking(() -> async(() -> {
                    List<Throwable> both = Pinning.FAILURES;
                    delay(1);
                    return both;
                })
                .await());
        assertThat(Pinning.FROM_THE_REMEDY).isEqualTo("works");
        if (Support.isMounted()) {
            assertThat(failures)
                    .allSatisfy(failure -> assertThat(failure)
                            .hasMessageContaining("static initialiser")
                            .hasMessageContaining("Move the suspending call"));
        } else {
            assertThat(failures).containsOnlyNulls();
        }
    }

    @Test
    void contendedMonitorKeepsTheDispatcher() {
        Object monitor = new Object();
        CompletableFuture<Thread> contender = new CompletableFuture<>();
        try (CloseableDispatcher one = Dispatchers.singleThread("one");
                CoroutineScope scope = CoroutineScope.of(one)) {
            Job sibling;
            synchronized (monitor) {
                scope.launch(() -> {
                    contender.complete(Thread.currentThread());
                    synchronized (monitor) {
                        events.add("contender");
                    }
                });
                sibling = scope.launch(() -> events.add("sibling"));
                Support.waitUntil(() -> contender.join().getState() == Thread.State.BLOCKED);
            }
            runBlocking(sibling::join);
        }
        assertThat(events).containsExactly("contender", "sibling");
    }

    @Test
    void carrierKeepsTheMonitorsThatItHolds() {
        Object outer = new Object();
        Channel<Integer> channel = Channel.unlimited();
        Job collector = CoroutineScope.GLOBAL.launch(
                Dispatchers.UNCONFINED, () -> channel.forEach(value -> events.add("got " + value)));
        // Often enough for the JIT to have its way with the remedy.
        for (int i = 0; i < (Support.isMounted() ? 30_000 : 10); i++) {
            Object inner = new Object();
            synchronized (outer) {
                runBlocking(() -> {
                    synchronized (inner) {
                        launch(() -> yieldNow());
                        yieldNow();
                        assertThat(List.of(outer, inner)).allMatch(Thread::holdsLock);
                    }
                });
            }
        }
        synchronized (channel) {
            channel.trySend(1);
            assertThat(Thread.holdsLock(channel)).isTrue();
        }
        collector.cancel();
        assertThat(events).containsExactly("got 1");
    }

    @Test
    void interruptThatTheBodyHasHandledIsOver() {
        Thread caller = Thread.currentThread();
        runBlocking(() -> {
            CompletableFuture<Void> interrupting = CompletableFuture.runAsync(caller::interrupt);
            assertThatThrownBy(new CountDownLatch(1)::await).isInstanceOf(InterruptedException.class);
            interrupting.join();
            delay(1);
        });
        assertThat(caller.isInterrupted()).isFalse();
    }

    @Test
    void nestedRunBlockingSharesTheOuterLoopAndCanBeInterrupted() {
        int answer = runBlocking(() -> {
            Deferred<Integer> outer = async(() -> 42);
            return runBlocking(() -> outer.await());
        });
        assertThat(answer).isEqualTo(42);
        assertThatThrownBy(() -> runBlocking(() -> runBlocking(() -> {
                    Thread.currentThread().interrupt();
                    awaitCancellation();
                })))
                .isInstanceOf(InterruptedException.class);
    }

    @Test
    void fairLockSharedByCarriersAndCoroutinesNeverJams() {
        ReentrantLock lock = new ReentrantLock(true);
        int[] count = {0};
        Runnable increment = () -> {
            lock.lock();
            try {
                count[0]++;
            } finally {
                lock.unlock();
            }
        };
        runBlocking(() -> {
            // Held at first, so that coroutines are sure to queue for it.
            lock.lock();
            try {
                IntStream.range(0, 2000)
                        .forEach(i -> launch(Dispatchers.DEFAULT, () -> {
                                    increment.run();
                                    onDispatcherThread(increment::run);
                                })
                                .invokeOnCompletion(ended -> increment.run()));
                Support.waitUntil(() -> lock.getQueueLength() >= 2);
            } finally {
                lock.unlock();
            }
        });
        Support.waitUntil(() -> {
            lock.lock();
            try {
                return count[0] == 6000;
            } finally {
                lock.unlock();
            }
        });
        assertThat(lock.hasQueuedThreads()).isFalse();
    }

    @Test
    void cancelledCoroutineLetsItsThreadGoThoughItsJobIsKept() {
        CompletableFuture<WeakReference<Thread>> thread = new CompletableFuture<>();
        Job job = CoroutineScope.GLOBAL.launch(() -> {
            thread.complete(new WeakReference<>(Thread.currentThread()));
            awaitCancellation();
        });
        WeakReference<Thread> started = thread.join();
        job.cancel();
        Support.waitUntil(() -> {
            System.gc();
            return started.refersTo(null);
        });
        assertThat(job.isCompleted()).isTrue();
    }
}
