package example.manual;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.currentJob;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.ensureActive;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.supervisorScope;
import static dev.fermata.Coroutines.suspendCancellable;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.withTimeout;
import static dev.fermata.Coroutines.withTimeoutOrNull;
import static dev.fermata.Coroutines.yieldNow;
import static java.time.Duration.ofSeconds;

import dev.fermata.CompletableJob;
import dev.fermata.CoroutineExceptionHandler;
import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.TimeoutCancellationException;
import dev.fermata.probes.FindingKind;
import dev.fermata.sync.Mutex;
import example.manual.Snippets.Raises;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;

/** For each kind of finding, the mistake and its repair. */
final class Mistakes {
    private final Path file = Path.of("pom.xml");
    private final Mutex cart = new Mutex("cart");

    private final CoroutineExceptionHandler handler = (context, failure) -> System.out.println(failure);
    private final CompletableFuture<Boolean> crunched =
            new CompletableFuture<Boolean>().completeOnTimeout(true, 600, TimeUnit.MILLISECONDS);

    private static int save() throws IOException {
        throw new IOException("disk full");
    }

    private static void poll() {
        while (true) {
            delay(1000);
        }
    }

    private static void lookUp(BiConsumer<String, Throwable> callback) {
        callback.accept(null, new IOException("offline"));
    }

    @Raises(FindingKind.BLOCKING_CALL)
    void blockingCall() {
        launch(Dispatchers.MAIN, () -> Files.readString(file));
    }

    void blockingCallRepaired() {
        launch(Dispatchers.MAIN, () -> withContext(Dispatchers.IO, () -> Files.readString(file)));
    }

    @Raises(FindingKind.UNCAUGHT_FAILURE)
    void uncaughtFailure() {
        CoroutineScope.supervised(Dispatchers.IO).launch(() -> save());
    }

    void uncaughtFailureRepaired() {
        CoroutineScope.supervised(Dispatchers.IO.plus(handler)).launch(() -> save());
    }

    @Raises(FindingKind.LOST_FAILURE)
    void lostFailure() {
        supervisorScope(() -> async(() -> save()));
    }

    void lostFailureRepaired() {
        supervisorScope(() -> launch(handler, () -> save()));
    }

    @Raises(FindingKind.LEAK)
    void leak() {
        CoroutineScope.of(Dispatchers.IO).launch(() -> poll());
    }

    void leakRepaired() {
        try (CoroutineScope scope = CoroutineScope.of(Dispatchers.IO)) {
            scope.launch(() -> poll());
            delay(5000);
        }
    }

    @Raises(FindingKind.DEADLOCK)
    void deadlock() {
        cart.withLock(() ->
                async(CoroutineName.of("total"), () -> cart.withLock(() -> 42)).await());
    }

    void deadlockRepaired() {
        Deferred<Integer> total = cart.withLock(() -> async(() -> cart.withLock(() -> 42)));
        total.await(); // after the lock is free
    }

    @Raises(FindingKind.NEVER_RESUMED)
    void neverResumed() {
        suspendCancellable(continuation -> lookUp((result, failure) -> {
            if (failure == null) {
                continuation.resume(result);
            }
        }));
    }

    void neverResumedRepaired() {
        suspendCancellable(
                continuation -> lookUp((result, failure) -> continuation.resume(failure == null ? result : "unknown")));
    }

    @Raises(FindingKind.BUSY_COROUTINE)
    void busyCoroutine() {
        launch(Dispatchers.MAIN, () -> {
            while (!crunched.isDone()) {}
        });
        launch(Dispatchers.MAIN, () -> System.out.println("repaint"));
    }

    void busyCoroutineRepaired() {
        launch(Dispatchers.MAIN, () -> {
            while (!crunched.isDone()) {
                yieldNow();
            }
        });
        launch(Dispatchers.MAIN, () -> System.out.println("repaint"));
    }

    @Raises(FindingKind.SWALLOWED_CANCELLATION)
    void swallowedCancellation() {
        withTimeoutOrNull(ofSeconds(1), () -> {
            try {
                delay(5000);
            } catch (Exception e) {
                System.out.println("failed: " + e);
            }
            return "done";
        });
    }

    void swallowedCancellationRepaired() {
        withTimeoutOrNull(ofSeconds(1), () -> {
            try {
                delay(5000);
            } catch (CancellationException e) {
                throw e;
            } catch (Exception e) {
                System.out.println("failed: " + e);
            }
            return "done";
        });
    }

    @Raises(FindingKind.STUCK_CANCELLING)
    void stuckCancelling() {
        launch(() -> {
            currentJob().cancel(); // as another thread might
            while (!crunched.isDone()) {}
        });
    }

    void stuckCancellingRepaired() {
        launch(() -> {
            currentJob().cancel();
            while (!crunched.isDone()) {
                ensureActive();
            }
        });
    }

    @Raises(FindingKind.LAUNCH_IN_CANCELLED_SCOPE)
    void launchInCancelledScope() {
        CoroutineScope searches = CoroutineScope.of(Dispatchers.MAIN);
        searches.cancel(); // meant to stop only the last search
        searches.launch(() -> System.out.println("searching"));
    }

    void launchInCancelledScopeRepaired() {
        CoroutineScope searches = CoroutineScope.of(Dispatchers.MAIN);
        searches.job().cancelChildren();
        searches.launch(() -> System.out.println("searching"));
    }

    @Raises(FindingKind.IGNORED_CONTEXT)
    void ignoredContext() {
        launch(CompletableJob.supervisor(), () -> delay(1000)).join();
    }

    void ignoredContextRepaired() {
        supervisorScope(() -> launch(() -> delay(1000)));
    }

    @Raises(FindingKind.ESCAPED_TIMEOUT)
    void escapedTimeout() {
        launch(() -> {
            withTimeout(ofSeconds(1), () -> delay(5000));
            System.out.println("saved");
        });
    }

    void escapedTimeoutRepaired() {
        launch(() -> {
            try {
                withTimeout(ofSeconds(1), () -> delay(5000));
                System.out.println("saved");
            } catch (TimeoutCancellationException e) {
                System.out.println("too slow");
            }
        });
    }
}
