package dev.fermata.internal;

/** Runs users' handlers that belong to no job. */
public final class Handlers {
    private Handlers() {}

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
            Uncaught.tellThread(failure);
        }
    }
}
