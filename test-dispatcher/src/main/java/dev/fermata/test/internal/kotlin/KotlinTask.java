package dev.fermata.test.internal.kotlin;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A turn or a timer's action of one of kotlinx's coroutines, as the agent hands it over.
 *
 * @param job the coroutine, or null for a bare {@code Runnable}
 * @param queue not null if tasks that share it run in order in production too
 * @param onRealThread runs something where the task would have run in production
 */
record KotlinTask(
        @Nullable Object job,
        Place place,
        @Nullable Object queue,
        boolean isBackground,
        Runnable action,
        Consumer<Runnable> onRealThread) {
    /** The agent names these. */
    enum Place {
        /** One of kotlinx's test dispatchers. */
        TEST,
        MAIN,
        POOL,
        REAL,
        EXECUTOR,
        TIMER
    }

    boolean needsRealThread() {
        return place == Place.REAL || place == Place.EXECUTOR;
    }

    /** Whether it would have run without the test, and so may outlive it. */
    boolean isCaptured() {
        return place != Place.TEST;
    }
}
