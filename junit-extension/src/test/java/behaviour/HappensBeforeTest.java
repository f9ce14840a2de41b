package behaviour;

import static behaviour.TestThreads.joinAll;
import static behaviour.TestThreads.start;
import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.test.CoroutineTests.runTest;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.fermata.Action;
import dev.fermata.CompletableDeferred;
import dev.fermata.CoroutineDispatcher;
import dev.fermata.Coroutines;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.channels.Channel;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.test.TestOptions;
import dev.fermata.test.VirtualTime;
import io.netty.channel.DefaultEventLoop;
import java.beans.PropertyChangeSupport;
import java.io.ByteArrayOutputStream;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Timer;
import java.util.TimerTask;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Exchanger;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.Phaser;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.locks.StampedLock;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import kotlin.Lazy;
import kotlin.LazyKt;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each of these passes a plain field from one actor to another by some edge. None may be blamed. */
@Tag("thorough")
class HappensBeforeTest {
    private static final TestOptions EXPLORING = TestOptions.defaults().exploring(25);
    private static final ExecutorService WARM = Executors.newFixedThreadPool(2, task -> {
        Thread thread = new Thread(task);
        thread.setDaemon(true);
        return thread;
    });
    private static volatile int staticFlag;

    static final class Data {
        static final AtomicIntegerFieldUpdater<Data> UPDATER = AtomicIntegerFieldUpdater.newUpdater(Data.class, "flag");
        static final VarHandle HANDLE =
                Unchecked.call(() -> MethodHandles.lookup().findVarHandle(Data.class, "viaHandle", int.class));

        int value;
        volatile int flag;
        int viaHandle;

        void add() {
            value++;
        }

        synchronized void addLocked() {
            value++;
        }

        synchronized void addAndThrow() {
            value++;
            throw new IllegalStateException();
        }

        static synchronized void addUnderClassLock(Data data) {
            data.value++;
        }
    }

    interface Program {
        /** Adds twice. */
        void run(Data data) throws Exception;
    }

    private static void pass(Data data, Action<?> release, Action<?> acquire) throws InterruptedException {
        joinAll(
                start("second", () -> {
                    acquire.run();
                    data.add();
                }),
                start("first", () -> {
                    data.add();
                    release.run();
                }));
    }

    private static void poll(Data data, Action<?> release, BooleanSupplier released) throws InterruptedException {
        pass(data, release, () -> {
            while (!released.getAsBoolean()) {}
        });
    }

    private static void both(Action<?> work) throws InterruptedException {
        joinAll(start("first", work), start(true, "second", work));
    }

    private static Program on(Supplier<Executor> executors) {
        return data -> {
            Executor executor = executors.get();
            CompletableFuture.runAsync(data::add, executor)
                    .thenRunAsync(data::add, executor)
                    .join();
            if (executor != WARM && executor instanceof ExecutorService service) {
                service.shutdown();
            }
        };
    }

    private static Program through(Supplier<Collection<Integer>> collections) {
        return data -> {
            Collection<Integer> shared = collections.get();
            poll(data, () -> shared.add(1), () -> shared.contains(1));
        };
    }

    @SuppressWarnings("JdkObsolete") // Users' code has them.
    static Stream<Named<Program>> programs() {
        Map<String, Program> all = new LinkedHashMap<>();
        all.put("synchronized method", data -> both(data::addLocked));
        all.put("static synchronized method", data -> both(() -> Data.addUnderClassLock(data)));
        all.put(
                "monitor left by an exception",
                data -> both(() -> assertThatThrownBy(data::addAndThrow).isNotNull()));
        all.put("volatile", data -> poll(data, () -> data.flag = 1, () -> data.flag == 1));
        all.put("static volatile", data -> {
            staticFlag = 0;
            poll(data, () -> staticFlag = 1, () -> staticFlag == 1);
        });
        all.put("field updater", data -> poll(data, () -> Data.UPDATER.lazySet(data, 1), () -> data.flag == 1));
        all.put(
                "VarHandle",
                data -> poll(
                        data, () -> Data.HANDLE.setRelease(data, 1), () -> (int) Data.HANDLE.getAcquire(data) == 1));
        all.put("method references", data -> {
            AtomicBoolean flag = new AtomicBoolean();
            poll(data, () -> flag.set(true), flag::get);
        });
        all.put(
                "spin for a sleeper",
                data -> poll(
                        data,
                        () -> {
                            SECONDS.sleep(5);
                            data.flag = 1;
                        },
                        () -> data.flag == 1));
        all.put("isAlive", data -> {
            Thread first = start("first", data::add);
            while (first.isAlive()) {}
            data.add();
        });
        all.put("interrupt", data -> {
            Thread second = start("second", () -> {
                assertThatThrownBy(() -> SECONDS.sleep(9)).isInstanceOf(InterruptedException.class);
                data.add();
            });
            data.add();
            second.interrupt();
            second.join();
        });
        all.put("awaitIdle", data -> {
            start("first", data::add);
            VirtualTime.awaitIdle();
            data.add();
        });
        all.put("semaphore", data -> {
            Semaphore permits = new Semaphore(0);
            pass(data, permits::release, permits::acquire);
        });
        all.put("barrier", data -> {
            CyclicBarrier barrier = new CyclicBarrier(2);
            pass(data, barrier::await, barrier::await);
        });
        all.put("phaser", data -> {
            Phaser phaser = new Phaser(2);
            pass(data, phaser::arrive, phaser::arriveAndAwaitAdvance);
        });
        all.put("exchanger", data -> {
            Exchanger<Integer> exchanger = new Exchanger<>();
            pass(data, () -> exchanger.exchange(1), () -> exchanger.exchange(2));
        });
        all.put("synchronous queue", data -> {
            BlockingQueue<Integer> queue = new SynchronousQueue<>();
            pass(data, () -> queue.put(1), queue::take);
        });
        all.put("optimistic read", data -> {
            StampedLock lock = new StampedLock();
            both(() -> {
                long stamp = lock.tryOptimisticRead();
                int seen = data.value;
                assertThat(!lock.validate(stamp) || seen < 2).isTrue();
                stamp = lock.writeLock();
                data.add();
                lock.unlockWrite(stamp);
            });
        });
        all.put("concurrent queue", through(ConcurrentLinkedQueue::new));
        all.put("concurrent set", through(ConcurrentHashMap::newKeySet));
        all.put("skip list", through(ConcurrentSkipListSet::new));
        all.put("copy on write", through(CopyOnWriteArrayList::new));
        all.put("vector", through(Vector::new));
        all.put("synchronized wrapper", through(() -> Collections.synchronizedSet(new TreeSet<>())));
        all.put("wrapper of a concurrent map", through(() -> Collections.newSetFromMap(new ConcurrentHashMap<>())));
        all.put("a monitor inside the JDK", data -> {
            PropertyChangeSupport changes = new PropertyChangeSupport(data);
            poll(data, () -> changes.addPropertyChangeListener(event -> {}), () -> changes.hasListeners("value"));
        });
        all.put("a synchronized method of the JDK's", data -> {
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            poll(data, () -> out.write(1), () -> out.size() > 0);
        });
        all.put("class value", data -> {
            ClassValue<int[]> values = new ClassValue<>() {
                @Override
                protected int[] computeValue(Class<?> type) {
                    return new int[] {1};
                }
            };
            both(() -> {
                assertThat(values.get(String.class)[0]).isEqualTo(1);
                data.addLocked();
            });
        });
        all.put("views of a tree that is only read", data -> {
            NavigableMap<Integer, Integer> tree = new TreeMap<>(Map.of(1, 2));
            both(() -> {
                assertThat(tree.descendingKeySet().size()
                                + tree.descendingMap().entrySet().size())
                        .isEqualTo(2);
                data.addLocked();
            });
        });
        all.put("Kotlin's lazy", data -> {
            Lazy<int[]> lazy = LazyKt.lazy(() -> new int[] {1});
            both(() -> {
                assertThat(lazy.getValue()[0]).isEqualTo(1);
                data.addLocked();
            });
        });
        all.put("compute", data -> {
            Map<Integer, Integer> map = new ConcurrentHashMap<>();
            both(() -> map.compute(1, (key, old) -> data.value++));
        });
        all.put("map that is only read", data -> {
            Map<Integer, Integer> map = new HashMap<>(Map.of(1, 2));
            both(() -> map.entrySet().forEach(entry -> data.addLocked()));
        });
        all.put("new pool", on(Executors::newCachedThreadPool));
        all.put("warm pool", on(() -> WARM));
        all.put("common pool", on(ForkJoinPool::commonPool));
        all.put("delayed executor", on(() -> CompletableFuture.delayedExecutor(1, SECONDS)));
        all.put("Netty's event loop", on(DefaultEventLoop::new));
        all.put("parallel stream", data -> {
            int[] parts = new int[2];
            IntStream.range(0, 2).parallel().forEach(i -> parts[i] = 1);
            data.value = parts[0] + parts[1];
        });
        all.put("timer", data -> {
            Timer timer = new Timer();
            CountDownLatch done = new CountDownLatch(1);
            data.add();
            timer.schedule(
                    new TimerTask() {
                        @Override
                        public void run() {
                            data.add();
                            done.countDown();
                        }
                    },
                    100);
            done.await();
            timer.cancel();
        });
        all.put("socket", data -> {
            try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                    Socket client = new Socket(server.getInetAddress(), server.getLocalPort());
                    Socket accepted = server.accept()) {
                pass(
                        data,
                        () -> client.getOutputStream().write(1),
                        () -> accepted.getInputStream().read());
            }
        });
        all.put("Caffeine", data -> {
            Cache<Integer, Integer> cache =
                    Caffeine.newBuilder().maximumSize(10).build();
            poll(data, () -> cache.put(1, 1), () -> cache.getIfPresent(1) != null);
        });
        all.put(
                "withContext",
                data -> runBlocking(() -> {
                    withContext(Dispatchers.IO, data::add);
                    delay(1);
                    async(Dispatchers.DEFAULT, () -> data.value++).await();
                }));
        all.put("channel", data -> {
            Channel<Integer> channel = Channel.rendezvous();
            pass(data, () -> runBlocking(() -> channel.send(1)), () -> runBlocking(() -> channel.receive()));
        });
        all.put("deferred", data -> {
            CompletableDeferred<Integer> result = CompletableDeferred.create();
            pass(data, () -> result.complete(1), () -> runBlocking(() -> result.await()));
        });
        all.put("limited dispatcher", data -> {
            CoroutineDispatcher serial = Dispatchers.DEFAULT.limitedParallelism(1);
            both(() -> runBlocking(() -> withContext(serial, data::add)));
        });
        return all.entrySet().stream().map(each -> Named.of(each.getKey(), each.getValue()));
    }

    @ParameterizedTest
    @MethodSource("programs")
    void edgeIsKnown(Program program) throws Exception {
        VirtualTime.run(EXPLORING, () -> {
            Data data = new Data();
            program.run(data);
            assertThat(data.value).isEqualTo(2);
        });
    }

    @Test
    void bodyAndItsChildrenShareOneThread() {
        runTest(EXPLORING.includingThreads(), test -> {
            Data data = new Data();
            List<Job> jobs = List.of(launch(data::add), launch(data::add));
            data.add();
            Coroutines.joinAll(jobs);
            assertThat(data.value).isEqualTo(3);
        });
    }

    @Test
    void longWorkDoesNotRingATimeout() throws Exception {
        VirtualTime.run(TestOptions.defaults().exploring(4), () -> {
            AtomicInteger count = new AtomicInteger();
            Callable<Integer> work = () -> {
                int[] table = new int[20_000];
                for (int i = 0; i < table.length; i++) {
                    table[i] = i % 10 == 0 ? count.incrementAndGet() : i;
                }
                return table[1];
            };
            assertThat(WARM.invokeAll(List.of(work, work), 1, SECONDS)).noneMatch(Future::isCancelled);
        });
    }
}
