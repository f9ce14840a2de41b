package dev.fermata.internal;

import dev.fermata.TimeoutCancellationException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.stream.IntStream;

/**
 * Adds the caller's frames to the trace of a failure that was thrown elsewhere, if assertions are enabled. The failure stays
 * the same object, with the same cause and suppressed exceptions.
 */
public final class CallerTraces {
    private static final boolean ENABLED = CallerTraces.class.desiredAssertionStatus();
    private static final String BOUNDARY = "dev.fermata.Boundary";

    /** Any number of coroutines may await one failure, so only the latest are kept. */
    private static final int MAX_CALLERS = 4;

    private CallerTraces() {}

    /** Returns the failure, which is about to be thrown to the calling code. */
    public static Throwable add(Throwable failure) {
        boolean isRoutine =
                failure instanceof CancellationException && !(failure instanceof TimeoutCancellationException);
        if (ENABLED && !isRoutine) {
            Fiber fiber = Fiber.current();
            append(
                    failure,
                    fiber == null
                            ? Thread.currentThread().getName()
                            : fiber.scope().label());
        }
        return failure;
    }

    /** Ends the trace, which the calling coroutine has just filled in, with that coroutine's label. */
    public static void nameThrower(Throwable failure, JobNode thrower) {
        if (ENABLED) {
            StackTraceElement[] own = failure.getStackTrace();
            StackTraceElement[] trace = Arrays.copyOf(own, own.length + 1);
            trace[own.length] = new StackTraceElement(BOUNDARY, "thrownIn", thrower.label(), -1);
            failure.setStackTrace(trace);
        }
    }

    private static void append(Throwable failure, String caller) {
        List<StackTraceElement> own = List.of(new Throwable().getStackTrace());
        // Throwable guards its trace with its own monitor too.
        synchronized (failure) {
            List<StackTraceElement> trace = new ArrayList<>(List.of(failure.getStackTrace()));
            int[] boundaries = IntStream.range(0, trace.size())
                    .filter(index -> trace.get(index).getClassName().equals(BOUNDARY)
                            && trace.get(index).getMethodName().equals("rethrownIn"))
                    .toArray();
            if (boundaries.length >= MAX_CALLERS) {
                trace.subList(boundaries[0], boundaries[1]).clear();
            }
            trace.add(new StackTraceElement(BOUNDARY, "rethrownIn", caller, -1));
            own.stream()
                    .dropWhile(frame -> frame.getClassName().startsWith("dev.fermata.internal."))
                    .forEach(trace::add);
            failure.setStackTrace(trace.toArray(StackTraceElement[]::new));
        }
    }
}
