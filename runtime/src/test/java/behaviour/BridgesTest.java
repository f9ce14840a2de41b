package behaviour;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.await;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.onDispatcherThread;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.suspendCancellable;
import static dev.fermata.Coroutines.yieldNow;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.CompletableDeferred;
import dev.fermata.Continuation;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineStart;
import dev.fermata.Coroutines;
import dev.fermata.Deferred;
import dev.fermata.Job;
import dev.fermata.flow.Flow;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BridgesTest {
    private final List<String> events = new CopyOnWriteArrayList<>();

    @Test
    void futureGivesItsValueOrItsOwnFailure() {
        IOException failure = new IOException();
        runBlocking(() -> {
            assertThat(await(CompletableFuture.supplyAsync(() -> 4))).isEqualTo(4);
            assertThatThrownBy(
                            () -> await(CompletableFuture.failedFuture(failure).thenApply(value -> value)))
                    .isSameAs(failure);
            CompletableFuture<String> later = new CompletableFuture<>();
            launch(() -> later.completeExceptionally(failure));
            assertThatThrownBy(() -> await(later.minimalCompletionStage())).isSameAs(failure);
        });
    }

    @Test
    void cancellationPassesBothWays() {
        runBlocking(() -> {
            CompletableFuture<String> awaited = new CompletableFuture<>();
            launch(CoroutineContext.EMPTY, CoroutineStart.UNDISPATCHED, () -> await(awaited))
                    .cancelAndJoin();
            assertThat(awaited).isCancelled();

            Deferred<Object> endless = async(() -> await(new CompletableFuture<>()));
            endless.asCompletableFuture().cancel(false);
            assertThat(endless.isCancelled()).isTrue();

            CompletableDeferred<String> source = CompletableDeferred.create();
            CompletableFuture<String> mirror = source.asCompletableFuture();
            source.cancel();
            assertThat(mirror).isCancelled();
            assertThat(await(async(() -> "value").asCompletableFuture())).isEqualTo("value");
        });
    }

    @Test
    void publisherThatStaysInsideRequestCanStillBeCancelled() {
        CompletableFuture<Boolean> cancelled = new CompletableFuture<>();
        java.util.concurrent.Flow.Publisher<String> publisher =
                subscriber -> new Thread(() -> subscriber.onSubscribe(new java.util.concurrent.Flow.Subscription() {
                            @Override
                            public void request(long count) {
                                subscriber.onNext("only");
                                cancelled.join();
                            }

                            @Override
                            public void cancel() {
                                cancelled.complete(true);
                            }
                        }))
                        .start();
        assertThat(runBlocking(() -> Flow.fromPublisher(publisher).first())).isEqualTo("only");
        assertThat(cancelled).isCompleted();
    }

    @Test
    void resourceThatComesTooLateIsReleased() {
        runBlocking(() -> {
            List<Continuation<String>> handedOut = new ArrayList<>();
            List<Job> jobs = IntStream.range(0, 2)
                    .mapToObj(i -> launch(() -> events.add("got "
                            + Coroutines.<String>suspendCancellable(continuation -> {
                                continuation.invokeOnCancellation(() -> events.add("cancelled " + i));
                                handedOut.add(continuation);
                            }))))
                    .toList();
            yieldNow();
            jobs.get(0).cancel();
            handedOut.get(0).resume("after", late -> events.add("released " + late));
            handedOut.get(1).resume("before", late -> events.add("released " + late));
            jobs.get(1).cancel();
        });
        assertThat(events).containsExactly("cancelled 0", "released after", "cancelled 1", "released before");
    }

    @Test
    void resumingInsideTheBlockDoesNotSuspend() {
        runBlocking(() -> {
            launch(() -> events.add("sibling"));
            events.add(suspendCancellable(continuation -> continuation.resume("at once")));
        });
        assertThat(events).containsExactly("at once", "sibling");
    }

    @Test
    void blockThatThrowsAfterResumingLeavesTheCoroutineSound() {
        runBlocking(() -> {
            assertThatThrownBy(() -> suspendCancellable(continuation -> {
                        continuation.resume("first");
                        continuation.resume("second");
                    }))
                    .hasMessageContaining("already resumed")
                    .hasMessageContaining("callbackFlow");
            assertThat(async(() -> "still fine").await()).isEqualTo("still fine");
        });
    }

    @Test
    void misuseSaysWhatToDo() {
        assertThatThrownBy(() -> delay(1))
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContaining("delay was called outside a coroutine")
                .hasMessageContaining("runBlocking");
        runBlocking(() -> launch(() -> {
            assertThatThrownBy(() -> onDispatcherThread(() -> delay(1)))
                    .hasMessageContaining("inside onDispatcherThread");
            assertThatThrownBy(() -> suspendCancellable(continuation -> delay(1)))
                    .hasMessageContaining("The block of suspendCancellable cannot suspend");
            delay(1);
        }));
    }
}
