package example.races;

import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static example.races.Threads.check;
import static example.races.Threads.together;

import dev.fermata.Action;
import dev.fermata.Dispatchers;
import dev.fermata.channels.Channel;
import dev.fermata.flow.MutableStateFlow;
import dev.fermata.sync.Mutex;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** Coroutines among threads. */
final class CoroutineBugs {
    static final List<Bug> ALL = List.of(
            new Bug("counter on a pool", CoroutineBugs::counterOnAPool),
            new Bug("thread touches the state of main", CoroutineBugs::threadTouchesTheStateOfMain),
            new Bug("state flow updated in two steps", CoroutineBugs::stateFlowUpdatedInTwoSteps),
            new Bug("result sent before it is complete", CoroutineBugs::resultSentBeforeItIsComplete));

    private CoroutineBugs() {}

    private static void counterOnAPool(boolean repaired) throws Exception {
        int[] count = {0};
        Mutex mutex = new Mutex();
        Action<RuntimeException> add = repaired ? () -> mutex.withLock(() -> count[0]++) : () -> count[0]++;
        runBlocking(() -> {
            launch(Dispatchers.DEFAULT, add);
            launch(Dispatchers.DEFAULT, add);
        });
        check(count[0] == 2, "an update is lost");
    }

    private static void threadTouchesTheStateOfMain(boolean repaired) throws Exception {
        List<String> rows = new ArrayList<>();
        together(
                () -> runBlocking(() -> launch(Dispatchers.MAIN, () -> {
                    rows.add("from Main");
                })),
                () -> runBlocking(() -> launch(repaired ? Dispatchers.MAIN : Dispatchers.IO, () -> {
                    rows.add("from a callback");
                })));
        check(rows.size() == 2, "a row is lost");
    }

    private static void stateFlowUpdatedInTwoSteps(boolean repaired) throws Exception {
        MutableStateFlow<Integer> state = MutableStateFlow.of(0);
        Runnable add = repaired ? () -> state.update(count -> count + 1) : () -> state.setValue(state.value() + 1);
        together(add::run, () -> runBlocking(() -> launch(Dispatchers.DEFAULT, add::run)));
        check(state.value() == 2, "an update is lost");
    }

    private static void resultSentBeforeItIsComplete(boolean repaired) throws Exception {
        Channel<AtomicInteger> results = Channel.unlimited();
        together(
                () -> {
                    AtomicInteger result = new AtomicInteger(repaired ? 42 : 0);
                    check(results.trySend(result).isSuccess(), "the channel is full");
                    result.set(42);
                },
                () -> runBlocking(() -> check(results.receive().get() == 42, "the result is half made")));
    }
}
