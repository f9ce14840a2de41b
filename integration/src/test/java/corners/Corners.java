package corners;

import static dev.fermata.Coroutines.delay;
import static dev.fermata.test.CoroutineTests.runTest;

import dev.fermata.Effect;
import dev.fermata.TimeoutCancellationException;
import dev.fermata.flow.Flow;
import dev.fermata.test.TestScope;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.function.LongSupplier;

/** Cases that Corners.kt runs on kotlinx.coroutines too. Each prints a trace of events, with their virtual times. */
public abstract class Corners {

    private final List<String> trace = new ArrayList<>();
    private LongSupplier now = () -> 0;

    public static void main(String[] arguments) {
        List.of(new OperatorCorners(), new FlowCorners(), new CoroutineCorners())
                .forEach(Corners::runCases);
    }

    abstract void runCases();

    final void real(String name, Runnable body) {
        trace.clear();
        now = () -> 0;
        try {
            body.run();
        } catch (RuntimeException | AssertionError escaped) {
            log(escaped);
        }
        System.out.println(name + ": " + String.join(" ", trace));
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
