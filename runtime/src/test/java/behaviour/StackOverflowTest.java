package behaviour;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.awaitCancellation;
import static dev.fermata.Coroutines.coroutineScope;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.nonCancellable;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.supervisorScope;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.withTimeout;
import static dev.fermata.Coroutines.yieldNow;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.fermata.Action;
import dev.fermata.CompletableDeferred;
import dev.fermata.Computation;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineStart;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.channels.Channel;
import dev.fermata.channels.ProducerScope;
import dev.fermata.flow.Flow;
import dev.fermata.flow.MutableStateFlow;
import dev.fermata.sync.Mutex;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Wherever the stack runs out, the caller gets the error, and no job or primitive is left half changed. */
@Timeout(60)
@Tag("thorough")
class StackOverflowTest {
    private static final int SMALL_STACK = 256 * 1024;

    static Stream<Named<Consumer<Action<RuntimeException>>>> scopes() {
        return named(Map.of(
                "coroutineScope", inner -> coroutineScope(inner),
                "supervisorScope", inner -> supervisorScope(inner),
                "nonCancellable", inner -> nonCancellable(inner),
                "withTimeout", inner -> withTimeout(Duration.ofHours(1), inner),
                "withContext", inner -> withContext(Dispatchers.IO, () -> withContext(Dispatchers.DEFAULT, inner)),
                "runBlocking", inner -> runBlocking(inner),
                "with a child",
                        inner -> coroutineScope(() -> {
                            launch(() -> awaitCancellation());
                            inner.run();
                        }),
                "withLock", inner -> new Mutex().withLock(inner),
                "collect", inner -> Flow.of(1).buffer().collect(value -> inner.run())));
    }

    @ParameterizedTest
    @MethodSource("scopes")
    void endlessNestingThrowsToTheCaller(Consumer<Action<RuntimeException>> scope) throws Exception {
        for (int padding = 0; padding < 3; padding++) {
            int frames = padding;
            assertThat(onSmallStack(() -> runBlocking(() -> below(frames, () -> nest(scope)))))
                    .isInstanceOf(StackOverflowError.class);
        }
    }

    @Test
    void endlessNestingInALaunchedCoroutineFailsItsParent() {
        assertThat(catchThrowable(() -> runBlocking(() -> launch(() -> nest(inner -> coroutineScope(inner))))))
                .isInstanceOf(StackOverflowError.class);
    }

    @Test
    void scopesTooDeepToWaitForTheirChildrenStillFailTheirCoroutine() {
        Consumer<Action<RuntimeException>> withChild = inner -> coroutineScope(() -> {
            launch(() -> awaitCancellation());
            inner.run();
        });
        assertThat(catchThrowable(() -> runBlocking(() -> launch(() -> nest(withChild)))))
                .isInstanceOf(StackOverflowError.class);
    }

    @Test
    void lockThatWasTakenCanAlwaysBeReleased() throws Exception {
        List<Mutex> locks = Stream.generate(Mutex::new).limit(20_000).toList();
        assertThat(onSmallStack(() -> lockFrom(0, locks))).isInstanceOf(StackOverflowError.class);
        assertThat(locks).noneMatch(Mutex::isLocked);
    }

    private static void lockFrom(int index, List<Mutex> locks) {
        Mutex lock = locks.get(index);
        if (lock.tryLock()) {
            try {
                lockFrom(index + 1, locks);
            } finally {
                lock.unlock();
            }
        }
    }

    @Test
    void coroutineCanSuspendWithItsStackNearlyFull() {
        int answer = runBlocking(() -> async(() -> {
                    atTheEndOfTheStack(() -> delay(1));
                    return 42;
                })
                .await());
        assertThat(answer).isEqualTo(42);
    }

    /** Each sets up a waiting child if it needs one, and gives the call that the child's end depends on. */
    static Stream<Named<Supplier<Runnable>>> operations() {
        return named(Map.of(
                "delay",
                () -> () -> delay(1),
                "async",
                () -> {
                    // Linking a lambda with no stack left would break the JDK's own classes.
                    CoroutineContext pool = Dispatchers.DEFAULT;
                    Computation<Integer, RuntimeException> body = () -> 1;
                    return () -> async(pool, body).await();
                },
                "cancel",
                () -> waiting(() -> awaitCancellation())::cancel,
                "complete",
                () -> {
                    CompletableDeferred<Integer> result = CompletableDeferred.create();
                    waiting(result::await);
                    return () -> result.complete(1);
                },
                "send",
                () -> {
                    Channel<Integer> channel = Channel.rendezvous();
                    waiting(channel::receive);
                    return () -> channel.send(1);
                },
                "trySend",
                () -> {
                    Channel<Integer> channel = Channel.rendezvous();
                    waiting(channel::receive);
                    return () -> channel.trySend(1);
                },
                "close",
                () -> {
                    Channel<Integer> channel = Channel.rendezvous();
                    waiting(channel::receiveCatching);
                    return channel::close;
                },
                "close under awaitClose",
                () -> {
                    AtomicReference<ProducerScope<Integer>> producer = new AtomicReference<>();
                    waiting(() -> Flow.<Integer>callbackFlow(out -> {
                                producer.set(out);
                                out.awaitClose(() -> {});
                            })
                            .toList());
                    while (producer.get() == null) {
                        yieldNow();
                    }
                    return producer.get()::close;
                },
                "unlock",
                () -> {
                    Mutex mutex = new Mutex();
                    mutex.lock();
                    waiting(mutex::lock);
                    return mutex::unlock;
                },
                "setValue",
                () -> {
                    MutableStateFlow<Integer> state = MutableStateFlow.of(0);
                    waiting(() -> state.filter(value -> value == 1).first());
                    return () -> state.setValue(1);
                }));
    }

    @ParameterizedTest
    @MethodSource("operations")
    void operationThatOverflowsHasChangedNothingAndCanBeRepeated(Supplier<Runnable> operation) throws Exception {
        assertThat(onSmallStack(() -> runBlocking(() -> atTheEndOfTheStack(operation.get()))))
                .isNull();
    }

    private static Job waiting(Action<RuntimeException> wait) {
        return launch(CoroutineContext.EMPTY, CoroutineStart.UNDISPATCHED, wait);
    }

    private static <T> Stream<Named<T>> named(Map<String, T> cases) {
        return cases.keySet().stream().sorted().map(name -> Named.of(name, cases.get(name)));
    }

    private static void nest(Consumer<Action<RuntimeException>> scope) {
        scope.accept(() -> nest(scope));
    }

    private static void below(int frames, Runnable action) {
        if (frames == 0) {
            action.run();
        } else {
            below(frames - 1, action);
        }
    }

    /** Tries the call in the last frame that fits, and then one frame higher each time, until it returns. */
    @SuppressWarnings("InfiniteRecursion") // Running out of stack is the point.
    private static void atTheEndOfTheStack(Runnable call) {
        try {
            atTheEndOfTheStack(call);
        } catch (StackOverflowError full) {
            call.run();
        }
    }

    private static Throwable onSmallStack(Runnable body) throws Exception {
        FutureTask<Throwable> outcome = new FutureTask<>(() -> catchThrowable(body::run));
        Thread thread = new Thread(null, outcome, "small stack", SMALL_STACK);
        thread.setDaemon(true);
        thread.start();
        return outcome.get();
    }
}
