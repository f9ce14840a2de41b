package dev.fermata.test.internal.scheduler;

import dev.fermata.internal.Suspension;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One call of a method that advances. Without a waiter, its caller is the driver, and stops when it is handed this.
 *
 * @param stop ends it whatever it was for. It is asked under the scheduler's lock, and whoever makes it true must call {@code changed}.
 */
public record Advance(
        Until until, long targetNanos, @Nullable Suspension<Boolean> waiter, BooleanSupplier stop) implements Runnable {
    public enum Until {
        NOTHING_READY,
        TIME,
        ONLY_BACKGROUND,
        STOPPED
    }

    @Override
    public void run() {}
}
