package dev.fermata.internal;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineExceptionHandler;
import java.util.stream.Stream;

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
                uncaught = fromHandler;
            }
        }
        if (job.world().answersForUncaughtFailures()) {
            if (uncaught != failure) {
                uncaught.addSuppressed(failure);
            }
            DebugEvent.UNCAUGHT_FAILURE.report(job, uncaught);
            return;
        }
        DebugEvent.UNCAUGHT_FAILURE.report(job, uncaught);
        if (uncaught != failure) {
            uncaught = new RuntimeException(
                    "A CoroutineExceptionHandler has thrown, while it handled the suppressed failure", uncaught);
            uncaught.addSuppressed(failure);
        }
        // One object may be thrown again and again.
        if (Stream.of(uncaught.getSuppressed()).noneMatch(Origin.class::isInstance)) {
            uncaught.addSuppressed(new Origin(job));
        }
        tellThread(uncaught);
    }

    /** Names the coroutine in a trace that would only name a pool's thread. */
    private static final class Origin extends RuntimeException {
        private static final long serialVersionUID = 1;

        Origin(JobNode job) {
            super("Uncaught in " + job.label(), null, false, false);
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
