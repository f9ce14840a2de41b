package example.manual;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.coroutineScope;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.isActive;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.supervisorScope;
import static dev.fermata.Coroutines.suspendCancellable;
import static dev.fermata.Coroutines.withContext;

import dev.fermata.CloseableDispatcher;
import dev.fermata.CoroutineExceptionHandler;
import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.ThreadLocals;
import dev.fermata.flow.Flow;
import dev.fermata.test.TestScope;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.slf4j.MDC;

/** The snippets of the guide. */
final class Guide {

    private static String fetchPrice(String item) {
        delay(1000);
        return item + ": 4";
    }

    private static void lookUp(String item, BiConsumer<String, Throwable> callback) {
        new Thread(() -> callback.accept(item + ": 4", null)).start();
    }

    void callback() {
        String price = suspendCancellable(continuation -> lookUp("tea", (result, failure) -> {
            if (failure == null) {
                continuation.resume(result);
            } else {
                continuation.resumeWithException(failure);
            }
        }));
        System.out.println(price);
    }

    static void builders() {
        runBlocking(
                () -> { // blocks this thread, and waits for its children
                    coroutineScope(
                            () -> { // suspends, and waits for its children
                                launch(() -> System.out.println("a child of the scope"));
                            });
                    int sum = withContext(Dispatchers.DEFAULT, () -> 13 + 29); // the same, on another dispatcher
                    System.out.println(sum);
                });
    }

    void oneAfterTheOther() {
        async(CoroutineName.of("tea"), () -> fetchPrice("tea")).await();
        async(CoroutineName.of("cake"), () -> fetchPrice("cake")).await();
    }

    void atOnce() {
        Deferred<String> tea = async(CoroutineName.of("tea"), () -> fetchPrice("tea"));
        Deferred<String> cake = async(CoroutineName.of("cake"), () -> fetchPrice("cake"));
        tea.await();
        cake.await();
    }

    void manyDelays(TestScope test) {
        int count = Runtime.version().feature() >= 21 ? 100_000 : 2_000;
        coroutineScope(() -> {
            for (int i = 0; i < count; i++) {
                launch(() -> delay(1000));
            }
        });
        System.out.println(test.currentTime() + " ms");
    }

    static void ownThread() {
        int[] counter = {0};
        try (CloseableDispatcher ledger = Dispatchers.singleThread("ledger")) {
            runBlocking(ledger, () -> {
                for (int i = 0; i < 100; i++) {
                    launch(() -> counter[0]++); // needs no lock
                }
            });
        }
        System.out.println(counter[0]);
    }

    void parallelMap(TestScope test) {
        List<String> prices = Flow.of("tea", "cake", "jam", "bread")
                .mapConcurrently(2, item -> fetchPrice(item))
                .flowOn(Dispatchers.IO)
                .toList();
        System.out.println(prices + " after " + test.currentTime() + " ms");
    }

    void catchAroundScope() {
        try {
            coroutineScope(() -> {
                try {
                    launch(() -> Integer.parseInt("tea"));
                } catch (NumberFormatException e) {
                    System.out.println("never printed");
                }
            });
        } catch (NumberFormatException e) {
            System.out.println("caught around the scope");
        }
    }

    void supervisor() {
        CoroutineExceptionHandler handler =
                (context, failure) -> System.out.println("handled: " + failure.getMessage());
        supervisorScope(() -> {
            launch(handler, () -> Integer.parseInt("tea"));
            launch(() -> System.out.println(fetchPrice("cake")));
        });
    }

    static void cooperativeLoop() {
        runBlocking(() -> {
            Job job = launch(Dispatchers.DEFAULT, () -> {
                while (isActive()) { // with while (true), cancelAndJoin would never return
                    Thread.onSpinWait();
                }
            });
            delay(10);
            job.cancelAndJoin();
            System.out.println(job.state());
        });
    }

    void deadScope() {
        CoroutineExceptionHandler ignore = (context, failure) -> {};
        for (CoroutineScope scope : List.of(CoroutineScope.of(ignore), CoroutineScope.supervised(ignore))) {
            scope.launch(() -> Integer.parseInt("tea")).join();
            System.out.println("still active: " + scope.isActive());
            scope.close();
        }
    }

    void loggingContext() {
        ThreadLocal<String> requestId = new ThreadLocal<>(); // as a logging library keeps it
        withContext(ThreadLocals.asContextElement(requestId, "request-7"), () -> {
            launch(Dispatchers.IO, () -> System.out.println("[" + requestId.get() + "] saving"));
        });
        System.out.println("[" + requestId.get() + "] done");
    }

    void mdc() {
        withContext(new MdcContext(Map.of("request", "7")), () -> {
            launch(Dispatchers.IO, () -> System.out.println("saving for " + MDC.get("request")));
        });
        System.out.println("done for " + MDC.get("request"));
    }
}
