package dev.fermata.junit;

import static dev.fermata.Coroutines.awaitCancellation;
import static dev.fermata.Coroutines.delay;
import static java.util.Objects.requireNonNull;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Mockito answers that suspend the calling coroutine. Mockito is needed only by those who use this class. */
public final class SuspendingAnswers {
    private SuspendingAnswers() {}

    /** Returns the value after a delay. For a void method, pass null. */
    public static <T extends @Nullable Object> SuspendingAnswer<T> delayed(Duration time, T value) {
        requireNonNull(time, "time");
        return new SuspendingAnswer<>(() -> {
            delay(time);
            return value;
        });
    }

    /** Throws the failure after a delay. */
    public static <T extends @Nullable Object> SuspendingAnswer<T> delayedFailure(Duration time, Throwable failure) {
        requireNonNull(time, "time");
        requireNonNull(failure, "failure");
        return new SuspendingAnswer<>(() -> {
            delay(time);
            throw failure;
        });
    }

    /** Suspends until the caller is cancelled. It is not called {@code never}, which would clash with Mockito's. */
    public static <T extends @Nullable Object> SuspendingAnswer<T> neverReturns() {
        return new SuspendingAnswer<>(() -> {
            awaitCancellation();
            throw new AssertionError("awaitCancellation returned");
        });
    }

    /** Suspends every call until the test opens the gate. */
    public static <T extends @Nullable Object> Gate<T> gate() {
        return new Gate<>();
    }
}
