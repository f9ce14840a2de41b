package programs;

import static dev.fermata.Coroutines.currentJob;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.withContext;

import dev.fermata.CoroutineDispatcher;
import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.probes.CoroutineProbes;
import dev.fermata.probes.FindingKind;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A dispatcher's only worker waits in {@code runBlocking} for work that is queued behind it. */
public final class StarvedQueue {
    private static final CoroutineDispatcher ONE_WORKER = Dispatchers.IO.limitedParallelism(1);
    private static final CoroutineScope SCOPE = CoroutineScope.supervised(ONE_WORKER);

    private StarvedQueue() {}

    public static void main(String[] arguments) throws Exception {
        switch (arguments[0]) {
            case "watch" -> {
                SCOPE.launch(CoroutineName.of("report"), () -> waitForOwnDispatcher(arguments[1]));
                printFirst(FindingKind.STARVED_POOL);
            }
            case "dump" -> {
                queueBehindWorker(Integer.parseInt(arguments[1]));
                CoroutineProbes.dump(Path.of(arguments[2]));
            }
            case "cancel" -> {
                queueBehindWorker(Integer.parseInt(arguments[1])).forEach(Job::cancel);
                printFirst(FindingKind.STUCK_CANCELLING);
            }
            default -> throw new IllegalArgumentException(arguments[0]);
        }
    }

    /** Returns the children's parent and the worker, once that waits. */
    private static List<Job> queueBehindWorker(int count) throws Exception {
        CompletableFuture<Job> parent = new CompletableFuture<>();
        CompletableFuture<Thread> thread = new CompletableFuture<>();
        Job worker = SCOPE.launch(
                CoroutineName.of("report"),
                () -> runBlocking(() -> {
                    for (int i = 0; i < count; i++) {
                        launch(ONE_WORKER.plus(CoroutineName.of("row")), () -> {});
                    }
                    parent.complete(currentJob());
                    thread.complete(Thread.currentThread());
                }));
        while (thread.get().getState() != Thread.State.WAITING) {
            Thread.onSpinWait();
        }
        return List.of(parent.get(), worker);
    }

    /** These differ in who drives the event loop, and so in where the caller parks. */
    private static void waitForOwnDispatcher(String way) {
        switch (way) {
            case "child" -> runBlocking(() -> launch(ONE_WORKER, () -> {}));
            case "context" -> runBlocking(ONE_WORKER, () -> 1);
            case "withContext" -> runBlocking(() -> withContext(ONE_WORKER, () -> 1));
            case "twoChildren" ->
                runBlocking(() -> {
                    launch(() -> {});
                    launch(ONE_WORKER, () -> {});
                });
            default -> throw new IllegalArgumentException(way);
        }
    }

    private static void printFirst(FindingKind kind) {
        CompletableFuture<String> message = new CompletableFuture<>();
        CoroutineProbes.addListener(finding -> {
            if (finding.kind() == kind) {
                message.complete(finding.message());
            }
        });
        System.out.println(message.join());
    }
}
