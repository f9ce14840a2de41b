package dev.fermata.internal.waits;

import dev.fermata.internal.Fiber;
import dev.fermata.internal.UncaughtFailures;

/** Runs users' handlers that belong to no job. */
public final class UserHandlers {
    private UserHandlers() {}

    /** An exception must not leave a primitive half changed, so it is reported as an uncaught failure of the caller's. */
    public static void run(Runnable handler) {
        Fiber fiber = Fiber.ofThread();
        if (fiber != null) {
            fiber.scope().runHandler(handler);
            return;
        }
        try {
            handler.run();
        } catch (Throwable failure) {
            UncaughtFailures.tellThread(failure);
        }
    }
}
