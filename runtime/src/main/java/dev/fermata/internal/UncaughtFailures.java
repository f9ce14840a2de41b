package dev.fermata.internal;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineExceptionHandler;

/** The last stop of a failure. */
public final class UncaughtFailures {
    private UncaughtFailures() {}

    /** Gives it to the context's handler, or else to the job's world and then to the thread's handler. It never throws. */
    public static void report(JobNode job, Throwable failure) {
        CoroutineContext context = job.handlerContext();
        CoroutineExceptionHandler handler = context.get(CoroutineExceptionHandler.KEY);
        Throwable uncaught = failure;
        if (handler != null) {
            try {
                handler.handleException(context, failure);
                return;
            } catch (Throwable fromHandler) {
                if (fromHandler != failure) {
                    fromHandler.addSuppressed(failure);
                }
                uncaught = fromHandler;
            }
        }
        DebugEvent.UNCAUGHT_FAILURE.report(job, uncaught);
        if (!job.world().answersForUncaughtFailures()) {
            tellThread(uncaught);
        }
    }

    public static void tellThread(Throwable failure) {
        Thread thread = Thread.currentThread();
        if (thread.getUncaughtExceptionHandler() instanceof ThreadGroup) {
            // The coroutine's own thread has no handler. The dispatcher's may, from the user's thread factory.
            thread = DispatcherThreadState.current().thread;
        }
        try {
            requireNonNullElse(
                            thread.getUncaughtExceptionHandler(),
                            Thread.currentThread().getThreadGroup())
                    .uncaughtException(thread, failure);
        } catch (Throwable ignored) {
            // The JVM ignores a handler's own exception too.
        }
    }
}
