package behaviour;

import static dev.fermata.Coroutines.currentJob;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.nonCancellable;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.yieldNow;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.Action;
import dev.fermata.Computation;
import dev.fermata.CoroutineName;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.channels.Channel;
import dev.fermata.sync.Mutex;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;

/** Six bugs that pass in the default order, each with its repair. */
enum ClassicRaces {
    LOST_UPDATE {
        @Override
        void run(boolean repaired) {
            int[] balance = {0};
            Mutex mutex = new Mutex();
            Action<RuntimeException> deposit = () -> {
                int read = mutex.withLock(() -> balance[0]);
                mutex.withLock(() -> balance[0] = (repaired ? balance[0] : read) + 1);
            };
            both(deposit, deposit);
            assertThat(balance[0]).isEqualTo(2);
        }
    },
    CHECK_THEN_ACT {
        @Override
        void run(boolean repaired) {
            Channel<String> tickets = Channel.unlimited();
            tickets.trySend("last one");
            tickets.close();
            Action<RuntimeException> buy = () -> {
                if (repaired) {
                    tickets.tryReceive();
                } else if (!tickets.isClosedForReceive()) {
                    tickets.receive();
                }
            };
            both(buy, buy);
            assertThat(tickets.isClosedForReceive()).isTrue();
        }
    },
    LOCK_ORDER {
        @Override
        void run(boolean repaired) {
            Mutex a = new Mutex("a");
            Mutex b = new Mutex("b");
            both(
                    () -> a.withLock(() -> b.withLock(() -> {})),
                    () -> (repaired ? a : b).withLock(() -> (repaired ? b : a).withLock(() -> {})));
        }
    },
    LAST_VALUE_AGAINST_COMPLETION {
        @Override
        void run(boolean repaired) {
            Channel<Integer> values = Channel.unlimited();
            List<Integer> seen = new ArrayList<>();
            Job consumer = launch(Dispatchers.DEFAULT, () -> values.forEach(seen::add));
            launch(Dispatchers.DEFAULT, () -> values.send(1)).join();
            if (repaired) {
                values.close();
            } else {
                consumer.cancel();
            }
            consumer.join();
            assertThat(seen).containsExactly(1);
        }
    },
    RESOURCE_LOST_TO_CANCELLATION {
        @Override
        void run(boolean repaired) {
            AtomicInteger open = new AtomicInteger();
            Job user = launch(Dispatchers.DEFAULT, () -> {
                Computation<Integer, RuntimeException> acquire =
                        () -> withContext(Dispatchers.IO, open::incrementAndGet);
                if (repaired) {
                    nonCancellable(acquire);
                } else {
                    acquire.run();
                }
                open.decrementAndGet();
            });
            yieldNow();
            user.cancelAndJoin();
            assertThat(open).hasValue(0);
        }
    },
    STALE_RESPONSE {
        @Override
        void run(boolean repaired) {
            AtomicReference<String> shown = new AtomicReference<>();
            withContext(Dispatchers.MAIN, () -> {
                for (String query : List.of("old", "new")) {
                    if (repaired) {
                        currentJob().cancelChildren();
                    }
                    launch(() -> shown.set(withContext(Dispatchers.IO, () -> query)));
                }
            });
            assertThat(shown).hasValue("new");
        }
    };

    abstract void run(boolean repaired);

    private static void both(Action<?> first, Action<?> second) {
        withContext(Dispatchers.DEFAULT, () -> {
            launch(CoroutineName.of("first"), first);
            launch(CoroutineName.of("second"), second);
        });
    }
}
