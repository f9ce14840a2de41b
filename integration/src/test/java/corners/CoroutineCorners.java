package corners;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.await;
import static dev.fermata.Coroutines.awaitCancellation;
import static dev.fermata.Coroutines.coroutineScope;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.future;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.suspendCancellable;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.yieldNow;
import static dev.fermata.channels.Select.selectVoid;

import dev.fermata.Action;
import dev.fermata.Continuation;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.channels.Channel;
import dev.fermata.test.TestDispatcher;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/** Unconfined coroutines, channels, futures and dispatchers. */
final class CoroutineCorners extends Corners {
    @Override
    void runCases() {
        unconfined();
        channels();
        futures();
        dispatchers();
    }

    private void family() {
        launch(() -> {
            log("child");
            yieldNow();
            log("child again");
        });
        launch(() -> log("second child"));
        log("body");
        yieldNow();
        log("body again");
    }

    private void unconfined() {
        Action<RuntimeException> family = this::family;
        real("runBlocking on UNCONFINED", () -> runBlocking(Dispatchers.UNCONFINED, family));
        real(
                "withContext of UNCONFINED",
                () -> runBlocking(() -> {
                    withContext(Dispatchers.UNCONFINED, family);
                    log("after");
                }));
        real(
                "launch on UNCONFINED",
                () -> runBlocking(() -> {
                    launch(Dispatchers.UNCONFINED, family);
                    log("after");
                }));
        real(
                "runBlocking inside UNCONFINED",
                () -> runBlocking(() -> {
                    launch(Dispatchers.UNCONFINED, () -> {
                        Deferred<Integer> queued = async(() -> {
                            log("queued");
                            return 7;
                        });
                        log("before");
                        log(runBlocking(() -> queued.await()));
                    });
                }));
        real("a pending interrupt that is handled", () -> {
            Thread.currentThread().interrupt();
            attempt(() -> runBlocking(Dispatchers.UNCONFINED, () -> {
                log(Thread.interrupted());
                delay(1);
            }));
            log(Thread.interrupted());
        });
    }

    private void channels() {
        virtual("undelivered on cancel", test -> {
            Channel<Integer> channel =
                    Channel.<Integer>buffered(2).onUndeliveredElement(value -> log("dropped " + value));
            for (int value : List.of(1, 2, 3, 4)) {
                launch(() -> attempt(() -> channel.send(value)));
            }
            test.runCurrent();
            channel.cancel();
        });
        virtual("handler before release", test -> {
            List<Continuation<Integer>> waiting = new ArrayList<>();
            Job job = launch(() -> suspendCancellable((Continuation<Integer> continuation) -> {
                waiting.add(continuation);
                continuation.invokeOnCancellation(() -> log("handler"));
            }));
            test.runCurrent();
            waiting.get(0).resume(1, value -> log("released"));
            job.cancel();
        });
        virtual("consumeEach gives its cause", test -> {
            Channel<Integer> channel = Channel.buffered(1);
            channel.send(1);
            attempt(() -> channel.consumeEach(value -> fail("consumer")));
            attempt(() -> channel.send(2));
        });
        virtual("trySend on a closed channel", test -> {
            Channel<Integer> closed = Channel.rendezvous();
            closed.close();
            log(closed.trySend(1).exceptionOrNull());
            Channel<Integer> failed = Channel.rendezvous();
            failed.close(new ArithmeticException("why"));
            log(failed.trySend(1).exceptionOrNull());
        });
        virtual("select without a result", test -> {
            Duration limit = Duration.ofMillis(50);
            Channel<Integer> channel = Channel.rendezvous();
            Job worker = launch(() -> {
                delay(10);
                channel.send(1);
                log(channel.receive());
                delay(10);
            });
            selectVoid(on -> on.onReceive(channel, this::log).onTimeout(limit, () -> log("late")));
            selectVoid(on -> on.onSend(channel, 2, () -> log("sent")));
            selectVoid(on -> on.onJoin(worker, () -> log("joined")));
            Deferred<Integer> answer = async(() -> 3);
            selectVoid(on -> on.onAwait(answer, this::log));
            selectVoid(on -> on.onReceive(channel, this::log).onTimeout(limit, () -> log("late")));
            channel.close();
            selectVoid(on -> on.onReceiveCatching(channel, result -> log(result.isClosed())));
        });
    }

    private void futures() {
        virtual("future", test -> {
            log(await(future(test, () -> {
                delay(10);
                return 7;
            })));
            attempt(() -> coroutineScope(() -> {
                CompletableFuture<Integer> unused = future(() -> {
                    throw new ArithmeticException("inside");
                });
                awaitCancellation();
            }));
        });
        endedFromOutside("fails", made -> made.completeExceptionally(new ArithmeticException("outside")));
        endedFromOutside("is cancelled", made -> made.cancel(false));
    }

    private void endedFromOutside(String name, Consumer<CompletableFuture<?>> end) {
        virtual("a future " + name + " from outside", test -> {
            CompletableFuture<Integer> made = future(() -> {
                attempt(() -> awaitCancellation());
                return 7;
            });
            test.runCurrent();
            end.accept(made);
        });
    }

    private void dispatchers() {
        virtual("asExecutor", test -> {
            TestDispatcher.standard(test.scheduler()).asExecutor().execute(() -> log("task"));
            log("submitted");
            delay(1);
        });
        real("dispatchers on one executor", () -> {
            Executor executor = Runnable::run;
            log(Dispatchers.from(executor).equals(Dispatchers.from(executor)));
            log(Dispatchers.from(executor).asExecutor() == executor);
        });
        virtual("a delay of centuries", test -> {
            launch(() -> {
                delay(Duration.ofDays(365 * 400));
                log("later");
            });
            delay(Duration.ofDays(365 * 300));
            log("sooner");
            delay(1);
            log("and on");
        });
    }
}
