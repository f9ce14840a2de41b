package programs;

import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.future;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.withContext;

import dev.fermata.Action;
import dev.fermata.CoroutineDispatcher;
import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.Dispatchers;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.sync.Mutex;
import dev.fermata.sync.Semaphore;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Services that hang, and one that only looks as if it might. Each says when it is ready, and ends with its input. */
@SuppressWarnings({"FutureReturnValueIgnored", "LockNotBeforeTry", "ClassInitializationDeadlock"
}) // They are meant to hang.
public final class Stalls {
    private static ThreadFactory factory = Thread::new;

    private Stalls() {}

    public static void main(String[] arguments) throws Exception {
        if (arguments.length > 1) {
            Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
            factory = (ThreadFactory) Class.forName("java.lang.Thread$Builder")
                    .getMethod("factory")
                    .invoke(builder);
        }
        switch (arguments[0]) {
            case "threads" -> {
                monitors();
                locks();
                upgrade();
                initializers();
                joins();
                task();
                stage();
            }
            case "pools" -> {
                futuresOnOnePool();
                stagesOnOnePool();
                latchOnOnePool();
            }
            case "stream" -> parallelStream();
            case "submitted" -> besideATask("fork", task -> task);
            case "unsubmitted" -> besideATask("patient", task -> ForkJoinTask.adapt(() -> {}));
            case "ended" -> endedHolder();
            case "coroutines" -> coroutines();
            case "pinned" -> pinned();
            case "held-up" -> heldUp();
            default -> healthy();
        }
        System.out.println("ready");
        System.in.read();
        System.exit(0);
    }

    private static Thread start(String name, Action<Exception> body) {
        Thread thread = factory.newThread(() -> Unchecked.call(Unchecked.computation(body)));
        thread.setName(name);
        thread.start();
        return thread;
    }

    private static void meet(CountDownLatch both) {
        both.countDown();
        Unchecked.call(Unchecked.computation(both::await));
    }

    /** A sleep makes JDK 17 rewrite this class when the agent comes. */
    private static void pause(long millis) throws InterruptedException {
        Thread.sleep(millis);
    }

    private static void enter(Object first, Object second, CountDownLatch both) {
        synchronized (first) {
            meet(both);
            synchronized (second) { // monitors
                both.countDown();
            }
        }
    }

    private static void monitors() throws InterruptedException {
        Object account = new Object();
        Object ledger = new Object();
        CountDownLatch both = new CountDownLatch(2);
        start("pay", () -> enter(account, ledger, both));
        start("refund", () -> enter(ledger, account, both));
        both.await();
        for (int i = 0; i < 3; i++) {
            start("request-" + i, () -> enter(account, account, both));
        }
    }

    private static void lock(Lock first, Lock second, CountDownLatch both) {
        first.lock();
        meet(both);
        second.lock(); // locks
    }

    private static void locks() {
        Lock stock = new ReentrantLock();
        Lock cart = new ReentrantLock();
        CountDownLatch both = new CountDownLatch(2);
        start("add", () -> lock(stock, cart, both));
        start("remove", () -> lock(cart, stock, both));
    }

    private static void upgrade() {
        ReadWriteLock cache = new ReentrantReadWriteLock();
        start("upgrade", () -> lock(cache.readLock(), cache.writeLock(), new CountDownLatch(1)));
    }

    private static final CountDownLatch INITIALIZING = new CountDownLatch(2);

    private static final class Prices {
        static {
            meet(INITIALIZING);
            Taxes.use();
        }

        static void use() {}
    }

    private static final class Taxes {
        static {
            meet(INITIALIZING);
            Prices.use();
        }

        static void use() {}
    }

    private static void initializers() {
        start("prices", () -> Prices.use());
        start("taxes", () -> Taxes.use());
    }

    private static void joins() {
        Lock state = new ReentrantLock();
        start("stop", () -> {
            state.lock();
            start("worker", state::lock).join();
        });
    }

    private static void task() {
        Lock state = new ReentrantLock();
        start("submit", () -> {
            state.lock();
            Executors.newCachedThreadPool(named("task")).submit(state::lock).get();
        });
    }

    private static void stage() {
        Lock state = new ReentrantLock();
        start("compose", () -> {
            state.lock();
            CompletableFuture.runAsync(
                            () -> lock(state, state, new CountDownLatch(1)),
                            Executors.newCachedThreadPool(named("stage")))
                    .join();
        });
    }

    private static void parallelStream() {
        Object totals = new Object();
        CountDownLatch both = new CountDownLatch(2);
        start("sum", () -> {
            synchronized (totals) {
                IntStream.range(0, 2).parallel().forEach(i -> enter(new Object(), totals, both)); // stream
            }
        });
    }

    /** Holds a lock that a task wants, and then waits. */
    private static void besideATask(String name, Function<Future<?>, Future<?>> awaited) {
        Lock state = new ReentrantLock();
        CountDownLatch begun = new CountDownLatch(2);
        start(name, () -> {
            state.lock();
            Future<?> task = new ForkJoinPool(1).submit(() -> lock(new ReentrantLock(), state, begun));
            meet(begun);
            awaited.apply(task).get();
        });
    }

    private static void endedHolder() throws InterruptedException {
        Lock state = new ReentrantLock();
        start("careless", state::lock).join();
        for (int i = 0; i < 3; i++) {
            start("request-" + i, () -> lock(state, state, new CountDownLatch(1)));
        }
    }

    private static ThreadFactory named(String name) {
        AtomicInteger number = new AtomicInteger();
        return body -> new Thread(body, name + "-" + number.incrementAndGet());
    }

    private static void onEachWorker(String name, Function<ExecutorService, Callable<?>> work) {
        ExecutorService pool = Executors.newFixedThreadPool(2, named(name));
        CountDownLatch both = new CountDownLatch(2);
        for (int i = 0; i < 2; i++) {
            Future<?> outer = pool.submit(() -> {
                meet(both);
                return work.apply(pool).call();
            });
            start(name + "-caller", outer::get);
        }
    }

    private static void futuresOnOnePool() {
        onEachWorker("orders", pool -> () -> pool.submit(() -> 1).get());
    }

    private static void stagesOnOnePool() {
        onEachWorker(
                "quotes",
                pool -> () -> CompletableFuture.supplyAsync(() -> 1, pool)
                        .thenApply(one -> one + 1)
                        .join());
    }

    private static void latchOnOnePool() {
        onEachWorker("batches", pool -> () -> {
            CountDownLatch done = new CountDownLatch(1);
            pool.execute(done::countDown);
            done.await();
            return 1;
        });
    }

    private static void coroutines() {
        CoroutineScope scope = CoroutineScope.supervised(Dispatchers.IO);
        Lock stock = new ReentrantLock();
        Lock cart = new ReentrantLock();
        CountDownLatch both = new CountDownLatch(2);
        scope.launch(CoroutineName.of("add"), () -> lock(stock, cart, both));
        scope.launch(CoroutineName.of("remove"), () -> lock(cart, stock, both));

        Semaphore connections = new Semaphore("connections", 2);
        CountDownLatch taken = new CountDownLatch(2);
        for (int i = 0; i < 2; i++) {
            scope.launch(
                    CoroutineName.of("query"),
                    () -> connections.withPermit(() -> {
                        meet(taken);
                        connections.withPermit(() -> delay(1));
                    }));
        }

        Lock legacy = new ReentrantLock();
        Mutex guard = new Mutex("guard");
        CountDownLatch held = new CountDownLatch(2);
        scope.launch(CoroutineName.of("modern"), () -> guard.withLock(() -> lock(new ReentrantLock(), legacy, held)));
        start("legacy", () -> {
            legacy.lock();
            meet(held);
            runBlocking(() -> guard.withLock(() -> {}));
        });

        Lock index = new ReentrantLock();
        start("search", () -> {
            index.lock();
            future(CoroutineScope.supervised(Dispatchers.IO.plus(CoroutineName.of("indexer"))), () -> {
                        index.lock();
                        return 1;
                    })
                    .get();
        });

        CoroutineDispatcher one = Dispatchers.IO.limitedParallelism(1);
        scope.launch(one.plus(CoroutineName.of("report")), () -> runBlocking(() -> withContext(one, () -> 1)));
    }

    private static void pinned() {
        for (int i = 0; i < 5; i++) {
            Object session = new Object();
            start("session-" + i, () -> {
                synchronized (session) { // pinned
                    new CountDownLatch(1).await();
                }
            });
        }
    }

    private static void heldUp() throws Exception {
        ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        CountDownLatch inside = new CountDownLatch(1);
        start("refresh", () -> {
            synchronized (silent) {
                inside.countDown();
                new Socket(silent.getInetAddress(), silent.getLocalPort())
                        .getInputStream()
                        .read(); // held up
            }
        });
        inside.await();
        for (int i = 0; i < 4; i++) {
            start("request-" + i, () -> enter(silent, silent, inside));
        }
    }

    /** Locks under contention, a full pool that waits for others, gates, a future that is not the task's, a slow task beside a blocked one, a signal, and tasks that wait for their own pool with a limit. */
    private static void healthy() {
        Lock[] locks = {new ReentrantLock(), new ReentrantLock()};
        Object[] monitors = {new Object(), new Object()};
        ExecutorService front = Executors.newFixedThreadPool(2);
        ExecutorService back = Executors.newFixedThreadPool(1);
        for (int i = 0; i < 6; i++) {
            start("contender-" + i, () -> {
                for (int round = 0; ; round++) {
                    locks[round % 2].lock();
                    pause(1);
                    locks[round % 2].unlock();
                    synchronized (monitors[round % 2]) {
                        Thread.onSpinWait();
                    }
                    front.submit(() -> back.submit(() -> {
                                        pause(1);
                                        return 1;
                                    })
                                    .get())
                            .get();
                }
            });
        }
        ExecutorService gated = Executors.newFixedThreadPool(2);
        CountDownLatch gate = new CountDownLatch(1);
        for (int i = 0; i < 4; i++) {
            gated.submit(() -> {
                gate.await();
                return 1;
            });
        }
        ExecutorService released = Executors.newFixedThreadPool(1);
        released.submit(() -> {
            gate.await();
            return 1;
        });
        released.submit(() -> {
            gate.await();
            return 2;
        });
        ExecutorService spare = Executors.newCachedThreadPool();
        Lock audit = new ReentrantLock();
        start("refresh", () -> {
            audit.lock();
            CompletableFuture.runAsync(() -> lock(audit, audit, new CountDownLatch(1)), spare);
            new CompletableFuture<>().join();
        });
        Lock totals = new ReentrantLock();
        start("sum", () -> {
            totals.lock();
            ForkJoinPool pool = new ForkJoinPool(2);
            pool.execute(totals::lock);
            pool.invoke(ForkJoinTask.adapt(() -> Unchecked.call(Unchecked.computation(gate::await))));
        });
        onEachWorker("patient", pool -> () -> pool.submit(() -> 1).get(1, TimeUnit.HOURS));
        Semaphore signal = new Semaphore("signal", 1);
        CoroutineScope.supervised(Dispatchers.DEFAULT).launch(() -> {
            signal.acquire();
            signal.acquire();
        });
    }
}
