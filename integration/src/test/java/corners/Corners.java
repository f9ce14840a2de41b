package corners;

import static dev.fermata.Coroutines.delay;
import static dev.fermata.test.CoroutineTests.runTest;

import dev.fermata.Effect;
import dev.fermata.TimeoutCancellationException;
import dev.fermata.flow.Flow;
import dev.fermata.test.TestScope;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** Cases that Corners.kt runs on kotlinx.coroutines too. Each leaves a trace of events, with their virtual times. */
public abstract class Corners {
    private final Map<String, Supplier<String>> cases = new LinkedHashMap<>();
    private final List<String> trace = new ArrayList<>();
    private LongSupplier now = () -> 0;

    /** By name, what runs each case and gives its trace. */
    public static Map<String, Supplier<String>> all() {
        Map<String, Supplier<String>> all = new LinkedHashMap<>();
        for (Corners group : List.of(new OperatorCorners(), new FlowCorners(), new CoroutineCorners())) {
            group.define();
            all.putAll(group.cases);
        }
        return all;
    }

    abstract void define();

    final void real(String name, Runnable body) {
        cases.put(name, () -> {
            trace.clear();
            now = () -> 0;
            body.run();
            return String.join(" ", trace);
        });
    }

    final void virtual(String name, Effect<TestScope, RuntimeException> body) {
        real(
                name,
                () -> runTest(test -> {
                    now = test::currentTime;
                    body.accept(test);
                }));
    }

    final void log(Object event) {
        trace.add((event instanceof Throwable failure ? describe(failure) : event) + "@" + now.getAsLong());
    }

    final void attempt(Runnable block) {
        try {
            block.run();
            log("returned");
        } catch (RuntimeException thrown) {
            log(thrown);
        }
    }

    static void fail(String message) {
        throw new ArithmeticException(message);
    }

    static Flow<Integer> ticks() {
        return Flow.flow(out -> {
            for (int i = 1; i <= 3; i++) {
                out.emit(i);
                delay(100);
            }
        });
    }

    private static String describe(Throwable failure) {
        String kind = failure.getClass().getSimpleName();
        if (failure instanceof CancellationException) {
            kind = failure instanceof TimeoutCancellationException ? "timeout" : "cancellation";
        } else if (failure instanceof ArithmeticException) {
            kind = failure.getMessage();
        }
        String cause = failure.getCause() == null ? "" : "<" + describe(failure.getCause());
        return kind + cause + "+".repeat(failure.getSuppressed().length);
    }
}
