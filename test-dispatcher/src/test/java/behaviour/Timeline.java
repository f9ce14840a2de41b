package behaviour;

import static dev.fermata.test.CoroutineTests.runTest;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.fermata.test.TestBody;
import dev.fermata.test.TestOptions;
import dev.fermata.test.TestScope;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;

/** Events with their virtual times. */
final class Timeline {
    final List<String> events = new CopyOnWriteArrayList<>();

    void log(TestScope test, Object event) {
        events.add(test.currentTime() + " " + event);
    }

    /** Real work that takes a while, as a call to a server does. Nothing waits for the time itself. */
    static <T> T slowly(long millis, T value) {
        return new CompletableFuture<T>()
                .completeOnTimeout(value, millis, TimeUnit.MILLISECONDS)
                .join();
    }

    static String reportOf(TestOptions options, TestBody<?> body) {
        Throwable failure = catchThrowable(() -> runTest(options, body));
        assertThat(failure).isInstanceOf(AssertionError.class);
        return failure.getMessage();
    }

    static String reportOf(TestBody<?> body) {
        return reportOf(TestOptions.defaults(), body);
    }
}
