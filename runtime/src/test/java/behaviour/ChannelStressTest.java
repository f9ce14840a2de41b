package behaviour;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.awaitAll;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.yieldNow;
import static java.time.Duration.ofNanos;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineStart;
import dev.fermata.Coroutines;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.channels.BufferOverflow;
import dev.fermata.channels.Channel;
import dev.fermata.channels.ChannelResult;
import dev.fermata.channels.ClosedSendChannelException;
import dev.fermata.channels.Select;
import dev.fermata.flow.MutableSharedFlow;
import dev.fermata.sync.Mutex;
import dev.fermata.sync.Semaphore;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Random sending, receiving, selecting, cancelling and closing on real threads, with every element and permit counted. */
@Timeout(value = 1, unit = TimeUnit.HOURS)
class ChannelStressTest {
    private static final int ROUNDS = Integer.getInteger("fermata.stressRounds", 2_000) / 40;
    private static final int SENDERS = 3;
    private static final int PER_SENDER = 40;

    @ParameterizedTest
    @CsvSource({"0,SUSPEND", "2,SUSPEND", "2147483647,SUSPEND", "-1,SUSPEND", "2,DROP_OLDEST", "2,DROP_LATEST"})
    void everyElementIsReceivedOrUndeliveredExactlyOnce(int capacity, BufferOverflow overflow) {
        for (int round = 0; round < ROUNDS; round++) {
            SplittableRandom random = new SplittableRandom(round);
            // Each element counts -1 when it is handed over, and +1 wherever it ends up.
            AtomicIntegerArray balance = new AtomicIntegerArray(SENDERS * PER_SENDER);
            List<Channel<Integer>> channels = Stream.generate(() -> Channel.<Integer>buffered(capacity, overflow)
                            .onUndeliveredElement(balance::incrementAndGet))
                    .limit(2)
                    .toList();
            runBlocking(Dispatchers.DEFAULT, () -> {
                List<Job> jobs = new ArrayList<>();
                for (int sender = 0; sender < SENDERS; sender++) {
                    int from = sender * PER_SENDER;
                    SplittableRandom sending = random.split();
                    SplittableRandom receiving = random.split();
                    jobs.add(launch(() -> IntStream.range(from, from + PER_SENDER)
                            .forEach(element -> send(element, channels, sending, balance))));
                    jobs.add(launch(
                            () -> IntStream.range(0, PER_SENDER).forEach(i -> receive(channels, receiving, balance))));
                }
                for (int step = 0; step < 40; step++) {
                    yieldNow();
                    disturb(random, jobs, channels);
                }
                jobs.forEach(Job::cancel);
            });
            channels.forEach(Channel::cancel);
            assertThat(IntStream.range(0, balance.length()).filter(element -> balance.get(element) != 0))
                    .as("lost or doubled in round %d", round)
                    .isEmpty();
        }
    }

    private static void disturb(SplittableRandom random, List<Job> jobs, List<Channel<Integer>> channels) {
        switch (random.nextInt(60)) {
            case 0, 1, 2, 3 -> jobs.get(random.nextInt(jobs.size())).cancel();
            case 4 -> channels.get(random.nextInt(2)).close();
            case 5 -> channels.get(random.nextInt(2)).cancel();
            default -> {}
        }
    }

    private static void send(
            Integer element, List<Channel<Integer>> channels, SplittableRandom random, AtomicIntegerArray balance) {
        Channel<Integer> one = channels.get(random.nextInt(2));
        balance.decrementAndGet(element);
        try {
            boolean handedOver = switch (random.nextInt(3)) {
                case 0 -> one.trySend(element).isSuccess();
                case 1 ->
                    Select.select(select -> select.onSend(channels.get(0), element, () -> true)
                            .onSend(channels.get(1), element, () -> true)
                            .onTimeout(ofNanos(50_000), () -> false));
                default -> {
                    one.send(element);
                    yield true;
                }
            };
            if (!handedOver) {
                balance.incrementAndGet(element);
            }
        } catch (ClosedSendChannelException closed) {
            assertThat(channels).anyMatch(Channel::isClosedForSend);
        }
    }

    private static void receive(List<Channel<Integer>> channels, SplittableRandom random, AtomicIntegerArray balance) {
        Channel<Integer> one = channels.get(random.nextInt(2));
        ChannelResult<Integer> result = switch (random.nextInt(3)) {
            case 0 -> one.tryReceive();
            case 1 ->
                Select.select(select -> select.onReceiveCatching(channels.get(1), taken -> taken)
                        .onReceiveCatching(channels.get(0), taken -> taken));
            default -> one.receiveCatching();
        };
        if (result.isSuccess()) {
            balance.incrementAndGet(result.getOrThrow());
        }
    }

    @Test
    void selectsOnBothSidesAlwaysMeet() {
        List<Channel<Integer>> channels = List.of(Channel.rendezvous(), Channel.rendezvous());
        int count = ROUNDS * 100;
        long sum = runBlocking(Dispatchers.DEFAULT, () -> {
            launch(() -> IntStream.range(0, count)
                    .forEach(i -> Select.select(
                            select -> select.onSend(channels.get(0), i, () -> 0).onSend(channels.get(1), i, () -> 0))));
            return IntStream.range(0, count)
                    .mapToLong(i -> Select.<Integer>select(select -> select.onReceive(channels.get(1), value -> value)
                            .onReceive(channels.get(0), value -> value)))
                    .sum();
        });
        assertThat(sum).isEqualTo((long) count * (count - 1) / 2);
    }

    @Test
    void noPermitIsLostOrDoubled() {
        Semaphore semaphore = new Semaphore(2);
        Mutex mutex = new Mutex();
        AtomicInteger inside = new AtomicInteger();
        AtomicInteger locked = new AtomicInteger();
        SplittableRandom random = new SplittableRandom(1);
        for (int round = 0; round < ROUNDS * 4; round++) {
            runBlocking(Dispatchers.DEFAULT, () -> {
                List<Job> jobs = IntStream.range(0, 8)
                        .mapToObj(i -> launch(() -> semaphore.withPermit(() -> {
                            occupy(inside, 2, () -> mutex.withLock(() -> occupy(locked, 1, Coroutines::yieldNow)));
                        })))
                        .toList();
                for (int i = 0; i < 4; i++) {
                    yieldNow();
                    jobs.get(random.nextInt(8)).cancel();
                }
            });
            assertThat(semaphore.availablePermits()).isEqualTo(2);
            assertThat(mutex.isLocked()).isFalse();
        }
    }

    private static void occupy(AtomicInteger occupants, int limit, Runnable body) {
        try {
            assertThat(occupants.incrementAndGet()).isLessThanOrEqualTo(limit);
            body.run();
        } finally {
            occupants.decrementAndGet();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 3})
    void sharedFlowGivesEveryCollectorEveryValueInOrder(int buffer) {
        MutableSharedFlow<Integer> shared = MutableSharedFlow.create(0, buffer, BufferOverflow.SUSPEND);
        int count = ROUNDS * 40;
        runBlocking(Dispatchers.DEFAULT, () -> {
            List<Deferred<List<Integer>>> collectors = IntStream.range(0, 3)
                    .mapToObj(i -> async(
                            CoroutineContext.EMPTY,
                            CoroutineStart.UNDISPATCHED,
                            () -> shared.filter(value -> value >= 0).take(count).toList()))
                    .toList();
            Job comingAndGoing = launch(() -> {
                while (true) {
                    Job emitter = launch(() -> shared.emit(-1));
                    shared.first();
                    emitter.cancelAndJoin();
                }
            });
            IntStream.range(0, count).forEach(shared::emit);
            assertThat(awaitAll(collectors))
                    .containsOnly(IntStream.range(0, count).boxed().toList());
            comingAndGoing.cancel();
        });
    }
}
