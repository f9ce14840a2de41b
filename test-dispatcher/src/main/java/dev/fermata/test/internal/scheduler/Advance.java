package dev.fermata.test.internal.scheduler;

import dev.fermata.internal.Suspension;
import org.jspecify.annotations.Nullable;

/** One call of a method that advances. Without a waiter, its caller is the driver, and stops when it is handed this. */
record Advance(Until until, long targetNanos, @Nullable Suspension<Boolean> waiter) implements Runnable {
    enum Until {
        NOTHING_READY,
        TIME,
        ONLY_BACKGROUND
    }

    @Override
    public void run() {}
}
