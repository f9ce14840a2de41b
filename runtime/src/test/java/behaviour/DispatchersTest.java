package behaviour;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.currentContext;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.isActive;
import static dev.fermata.Coroutines.joinAll;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.yieldNow;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.Action;
import dev.fermata.CloseableDispatcher;
import dev.fermata.CompletableDeferred;
import dev.fermata.CoroutineDispatcher;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class DispatchersTest {
    private final List<String> events = new CopyOnWriteArrayList<>();

    @Test
    void onOneThreadADelayLetsASiblingRunAndASleepDoesNot() {
        try (CloseableDispatcher one = Dispatchers.singleThread("one")) {
            for (Action<?> pause : List.<Action<?>>of(() -> delay(20), () -> Thread.sleep(20))) {
                runBlocking(one, () -> {
                    launch(() -> {
                        pause.run();
                        events.add("pauser");
                    });
                    launch(() -> events.add("sibling"));
                });
            }
        }
        assertThat(events).containsExactly("sibling", "pauser", "pauser", "sibling");
    }

    @Test
    void ioDoesNotRunOutOfThreads() {
        CountDownLatch allIn = new CountDownLatch(300);
        runBlocking(() -> IntStream.range(0, 300)
                .forEach(i -> launch(Dispatchers.IO, () -> {
                    allIn.countDown();
                    Support.waitFor(allIn);
                })));
        assertThat(allIn.getCount()).isZero();
    }

    @Test
    void limitedViewReachesItsLimitAndNeverPassesIt() {
        CoroutineDispatcher three = Dispatchers.IO.limitedParallelism(3);
        CyclicBarrier threeAtOnce = new CyclicBarrier(3);
        AtomicInteger inside = new AtomicInteger();
        AtomicInteger most = new AtomicInteger();
        runBlocking(() -> IntStream.range(0, 60)
                .forEach(i -> launch(three, () -> {
                    most.accumulateAndGet(inside.incrementAndGet(), Math::max);
                    threeAtOnce.await();
                    inside.decrementAndGet();
                })));
        assertThat(most).hasValue(3);
        assertThatThrownBy(() -> Dispatchers.IO.limitedParallelism(0)).hasMessageContaining("at least 1");
    }

    @Test
    void unconfinedRunsAtOnceAndQueuesWhatItStarts() {
        runBlocking(() -> {
            launch(Dispatchers.UNCONFINED, () -> {
                launch(() -> events.add("inner"));
                events.add("outer");
                yieldNow();
                events.add("outer again");
            });
            events.add("caller");
        });
        assertThat(events).containsExactly("outer", "inner", "outer again", "caller");
    }

    @Test
    @Tag("thorough")
    void unconfinedNestingDoesNotGrowTheStack() {
        AtomicInteger reached = new AtomicInteger();
        runBlocking(() -> nest(20_000, reached));
        assertThat(reached).hasValue(20_000);
    }

    private static void nest(int left, AtomicInteger reached) {
        if (left > 0) {
            launch(Dispatchers.UNCONFINED, () -> {
                reached.incrementAndGet();
                nest(left - 1, reached);
            });
        }
    }

    @Test
    void mainComesFromItsProviderAndImmediateSkipsTheQueue() {
        runBlocking(() -> launch(Dispatchers.MAIN, () -> {
            launch(Dispatchers.MAIN, () -> events.add("queued"));
            launch(Dispatchers.MAIN_IMMEDIATE, () -> events.add("immediate on " + Support.dispatcherThread()));
            events.add("parent on " + Support.dispatcherThread());
        }));
        assertThat(events).containsExactly("immediate on test-main", "parent on test-main", "queued");
        assertThat(runBlocking(Dispatchers.MAIN_IMMEDIATE, Support::dispatcherThread))
                .isEqualTo("test-main");
    }

    @Test
    void immediateRunsAtOnceFromPlainCodeOnTheMainThread() {
        CompletableFuture.runAsync(
                        () -> {
                            CoroutineScope.GLOBAL.launch(Dispatchers.MAIN_IMMEDIATE, () -> events.add("coroutine"));
                            events.add("listener");
                        },
                        TestMain.THREAD)
                .join();
        assertThat(events).containsExactly("coroutine", "listener");
    }

    @Test
    void closedDispatcherCancelsWhatComesAndWhatWasSuspended() {
        CloseableDispatcher one = Dispatchers.singleThread("closing");
        runBlocking(() -> {
            CompletableDeferred<String> gate = CompletableDeferred.create();
            Job suspended = launch(one, CoroutineStart.UNDISPATCHED, () -> {
                try {
                    gate.await();
                } finally {
                    events.add("clean-up");
                }
            });
            one.close();
            gate.complete("late");
            Job late = launch(one.limitedParallelism(1), () -> events.add("never"));
            joinAll(List.of(suspended, late));
            assertThat(List.of(suspended, late)).allMatch(Job::isCancelled);
            assertThatThrownBy(() -> withContext(one, () -> events.add("never")))
                    .isInstanceOf(CancellationException.class)
                    .hasMessageContaining("closing is closed");
        });
        assertThat(events).containsExactly("clean-up");
    }

    @RepeatedTest(10)
    void tasksThatShutdownNowDropsAreNotStranded() {
        ExecutorService executor = Executors.newSingleThreadExecutor();
        CoroutineDispatcher dispatcher = Dispatchers.from(executor);
        runBlocking(() -> {
            CompletableDeferred<Boolean> blocking = CompletableDeferred.create();
            launch(dispatcher, () -> {
                blocking.complete(true);
                assertThatThrownBy(new CountDownLatch(1)::await).isInstanceOf(InterruptedException.class);
            });
            blocking.await();
            Job queued = launch(dispatcher, () -> events.add("never"));
            executor.shutdownNow();
            queued.join();
            assertThat(queued.isCancelled()).isTrue();
        });
        assertThat(events).isEmpty();
    }

    @Test
    void executorThatRunsTasksInPlaceWorks() {
        CoroutineDispatcher direct = Dispatchers.from(Runnable::run);
        int sum = runBlocking(direct, () -> {
            yieldNow();
            Deferred<Integer> other = async(() -> {
                delay(1);
                return 1;
            });
            return other.await() + withContext(Dispatchers.IO, () -> 2);
        });
        assertThat(sum).isEqualTo(3);
    }

    @Test
    void coroutineThatOutlivesItsRunBlockingLoopGoesOn() {
        CompletableDeferred<String> gate = CompletableDeferred.create();
        Deferred<String> escaped =
                runBlocking(() -> CoroutineScope.GLOBAL.async(currentContext().minusKey(Job.KEY), () -> gate.await()));
        gate.complete("done");
        assertThat(runBlocking(() -> escaped.await())).isEqualTo("done");
    }

    @Test
    void loopsThatPollForCancellationDoNotStarveOtherDispatchers() {
        runBlocking(() -> {
            int threads = Math.max(2, Runtime.getRuntime().availableProcessors());
            CountDownLatch spinning = new CountDownLatch(threads);
            List<Job> loops = IntStream.range(0, threads)
                    .mapToObj(i -> launch(Dispatchers.DEFAULT, () -> {
                        spinning.countDown();
                        while (isActive()) {
                            Thread.onSpinWait();
                        }
                    }))
                    .toList();
            Support.waitFor(spinning);
            launch(() -> loops.forEach(Job::cancel));
            joinAll(loops);
            assertThat(loops).allMatch(Job::isCancelled);
        });
    }
}
