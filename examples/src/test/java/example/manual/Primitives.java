package example.manual;

import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.withContext;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;

import dev.fermata.Dispatchers;
import dev.fermata.channels.Channel;
import dev.fermata.channels.ReceiveChannel;
import dev.fermata.channels.Select;
import dev.fermata.flow.Flow;
import dev.fermata.flow.MutableStateFlow;
import dev.fermata.lifecycle.Events;
import dev.fermata.lifecycle.Lifecycle;
import dev.fermata.sync.Mutex;
import dev.fermata.sync.Semaphore;
import dev.fermata.test.TestScope;
import java.util.ArrayList;
import java.util.List;

/** The snippets of the pages on channels, locks, flows and lifecycles. */
final class Primitives {
    void channel() {
        Channel<String> orders = Channel.<String>buffered(2).named("orders");
        launch(() -> {
            orders.send("tea");
            orders.send("cake");
            orders.close();
        });
        for (String order : orders) {
            System.out.println(order);
        }
    }

    void select() {
        ReceiveChannel<String> slow = Channel.produce(out -> {
            delay(5000);
            out.send("tea");
        });
        String outcome = Select.select(clauses ->
                clauses.onReceive(slow, order -> "got " + order).onTimeout(ofSeconds(1), () -> "nothing yet"));
        System.out.println(outcome);
        slow.cancel();
    }

    void locks(TestScope test) {
        Semaphore connections = new Semaphore("connections", 2);
        Mutex lock = new Mutex("log");
        List<Long> finished = new ArrayList<>();
        withContext(Dispatchers.DEFAULT, () -> {
            for (int i = 0; i < 4; i++) {
                launch(() -> {
                    connections.withPermit(() -> delay(100));
                    lock.withLock(() -> finished.add(test.currentTime()));
                });
            }
        });
        System.out.println(finished);
    }

    void coldFlow() {
        Flow<String> typed = Flow.flow(out -> {
            out.emit("t");
            out.emit("te");
            delay(500);
            out.emit("tea");
        });
        typed.debounce(ofMillis(300)).map(text -> "search for " + text).collect(line -> System.out.println(line));
    }

    void twoFlows() {
        Flow<Integer> prices =
                Flow.of("4", "six").map(text -> Integer.parseInt(text)).catching((out, failure) -> out.emit(0));
        prices.zip(Flow.of("tea", "cake"), (price, item) -> item + ": " + price)
                .collect(line -> System.out.println(line));
    }

    void hotFlow() {
        MutableStateFlow<Integer> stock = MutableStateFlow.of(2).named("stock");
        launch(() -> {
            while (stock.update(left -> left - 1) > 0) {
                delay(100);
            }
        });
        stock.takeWhile(left -> left > 0).collect(left -> System.out.println(left + " left"));
    }

    void lifecycle() {
        Lifecycle screen = new Lifecycle();
        Events<String> messages = new Events<>();
        messages.observe(screen, message -> System.out.println(message + " while " + screen.state()));
        messages.send("Saved"); // kept, since the screen is not visible
        delay(1000);
        screen.moveTo(Lifecycle.State.STARTED);
        delay(1000);
        screen.moveTo(Lifecycle.State.DESTROYED);
    }
}
