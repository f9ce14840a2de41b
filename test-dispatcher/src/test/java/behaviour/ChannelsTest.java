package behaviour;

import static dev.fermata.Coroutines.awaitCancellation;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.supervisorScope;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.test.CoroutineTests.runTest;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.CompletableJob;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.channels.BufferOverflow;
import dev.fermata.channels.Channel;
import dev.fermata.channels.ReceiveChannel;
import dev.fermata.channels.Select;
import dev.fermata.flow.Flow;
import dev.fermata.flow.MutableSharedFlow;
import dev.fermata.flow.MutableStateFlow;
import dev.fermata.probes.CoroutineProbes;
import dev.fermata.sync.Mutex;
import dev.fermata.sync.Semaphore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ChannelsTest {
    private final List<Object> undelivered = new ArrayList<>();

    @Test
    void producerClosesItsChannelAndIsStoppedByItsConsumer() {
        runTest(test -> {
            assertThat(Channel.<String>produce(out -> {
                                out.send("a");
                                out.send(null);
                            })
                            .toList())
                    .containsExactly("a", null);
            ReceiveChannel<Integer> endless =
                    Channel.produce(out -> IntStream.iterate(0, i -> i + 1).forEach(out::send));
            assertThat(endless.receive()).isZero();
            endless.cancel();
            supervisorScope(() -> assertThatThrownBy(Channel.produce(out -> {
                        throw new IOException("boom");
                    })::receive)
                    .hasMessage("boom"));
        });
    }

    @Test
    void handlerGetsWhatIsDroppedDiscardedRefusedOrCancelled() {
        runTest(test -> {
            Channel<String> oldest =
                    Channel.<String>buffered(1, BufferOverflow.DROP_OLDEST).onUndeliveredElement(undelivered::add);
            oldest.send("dropped");
            oldest.send("discarded");
            oldest.cancel();
            assertThat(oldest.trySend("still the caller's").isClosed()).isTrue();
            assertThatThrownBy(() -> oldest.send("refused")).isInstanceOf(IllegalStateException.class);

            Channel<String> direct = Channel.<String>rendezvous().onUndeliveredElement(undelivered::add);
            launch(CoroutineContext.EMPTY, CoroutineStart.UNDISPATCHED, () -> direct.send("sender cancelled"))
                    .cancelAndJoin();
            Job receiver = launch(CoroutineContext.EMPTY, CoroutineStart.UNDISPATCHED, direct::receive);
            direct.send("receiver cancelled");
            receiver.cancelAndJoin();
        });
        assertThat(undelivered)
                .containsExactly("dropped", "discarded", "refused", "sender cancelled", "receiver cancelled");
    }

    @Test
    void selectCancelledAfterAnotherClauseHasWonReleasesItsElementOnce() {
        runTest(test -> {
            List<Channel<String>> full = Stream.generate(
                            () -> Channel.<String>rendezvous().onUndeliveredElement(undelivered::add))
                    .limit(2)
                    .toList();
            CompletableJob other = CompletableJob.create();
            Job selecting = launch(
                    CoroutineContext.EMPTY,
                    CoroutineStart.UNDISPATCHED,
                    () -> Select.select(select -> select.onSend(full.get(0), "x", () -> 0)
                            .onSend(full.get(1), "x", () -> 0)
                            .onJoin(other, () -> 1)));
            other.complete();
            selecting.cancelAndJoin();
        });
        assertThat(undelivered).containsExactly("x");
    }

    @Test
    void selectDoesNotMeetItself() {
        runTest(test -> {
            Channel<Integer> channel = Channel.rendezvous();
            String winner = Select.select(select -> select.onSend(channel, 1, () -> "sent")
                    .onReceive(channel, value -> "received")
                    .onTimeout(ofSeconds(1), () -> "timeout"));
            assertThat(winner).isEqualTo("timeout");
            assertThat(channel.isEmpty()).isTrue();
        });
    }

    @Test
    void mutexIsFairAndRefusesItsHolder() {
        runTest(test -> {
            Mutex mutex = new Mutex("cart");
            List<Integer> order = new ArrayList<>();
            mutex.withLock(() -> {
                IntStream.range(0, 3)
                        .forEach(i -> launch(
                                CoroutineContext.EMPTY,
                                CoroutineStart.UNDISPATCHED,
                                () -> mutex.withLock(() -> order.add(i))));
                assertThatThrownBy(() -> withContext(Dispatchers.IO, () -> mutex.lock()))
                        .hasMessageContaining("holds Mutex(cart) already")
                        .hasMessageContaining("not reentrant");
            });
            assertThat(mutex.tryLock()).as("it was handed to the first waiter").isFalse();
            test.runCurrent();
            assertThat(order).containsExactly(0, 1, 2);
            assertThatThrownBy(mutex::unlock).hasMessageContaining("not locked");
            mutex.withLock(order, () -> {
                assertThat(mutex.holdsLock(order)).isTrue();
                assertThatThrownBy(() -> mutex.lock(order)).hasMessageContaining("This owner holds");
            });
        });
    }

    @Test
    void badArgumentsAreNamed() {
        assertThatThrownBy(() -> Channel.buffered(-7)).hasMessageContaining("-7");
        assertThatThrownBy(() -> Channel.buffered(Channel.CONFLATED, BufferOverflow.DROP_LATEST))
                .hasMessageContaining("CONFLATED");
        assertThatThrownBy(() -> new Semaphore(0)).hasMessageContaining("at least 1 permit");
        assertThatThrownBy(new Semaphore(1)::release).hasMessageContaining("all of its permits");
        assertThatThrownBy(() -> runTest(test -> Select.select(select -> {}))).hasMessageContaining("no clauses");
    }

    @Test
    void dumpNamesEachPrimitiveAndTheHolderOfAMutex() {
        runTest(test -> {
            Mutex mutex = new Mutex("cart");
            MutableSharedFlow<Integer> events =
                    MutableSharedFlow.<Integer>create().named("events");
            CoroutineScope scope = test.backgroundScope();
            scope.launch(
                    CoroutineName.of("holder"),
                    () -> mutex.withLock(() -> events.collect(event -> awaitCancellation())));
            scope.launch(() -> mutex.lock());
            scope.launch(new Semaphore("pool", 1, 1)::acquire);
            scope.launch(() -> Channel.rendezvous().named("out").send(1));
            scope.launch(() -> Select.select(
                    select -> select.onReceive(Channel.rendezvous().named("in"), value -> 1)
                            .onTimeout(ofSeconds(9), () -> 2)));
            scope.launch(() -> MutableStateFlow.of(1).named("screen").collect());
            scope.launch(() -> events.emitAll(Flow.of(1, 2)));
            test.runCurrent();
            assertThat(CoroutineProbes.dumpAsText())
                    .contains(
                            "waits for Mutex(cart), held by holder#",
                            "waits for Semaphore(pool)",
                            "waits for room in Channel(out)",
                            "waits for an element of Channel(in) or a timeout of 9 s",
                            "waits for a value of StateFlow(screen)",
                            "waits for the slowest collector of SharedFlow(events)");
        });
    }
}
