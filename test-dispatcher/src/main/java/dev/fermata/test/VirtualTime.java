package dev.fermata.test;

import static java.util.Objects.requireNonNull;

import dev.fermata.Action;
import dev.fermata.Computation;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.threads.ThreadRun;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Virtual time for plain Java: unmodified threads, executors and libraries. It needs the agent, which it attaches itself
 * if {@code fermata-junit} is on the class path.
 */
@SuppressWarnings("FunctionalInterfaceClash") // A lambda with no parameters always picks one of two twins.
public final class VirtualTime {
    private VirtualTime() {}

    /** As {@link #run(Instant, Computation)}, starting at the beginning of the year 2000 in UTC. */
    public static <T extends @Nullable Object, X extends Throwable> T run(Computation<T, X> body) throws X {
        return run(ThreadRun.DEFAULT_START, body);
    }

    /** As {@link #run(Computation)}, with no result. */
    public static <X extends Throwable> void run(Action<X> body) throws X {
        run(ThreadRun.DEFAULT_START, body);
    }

    /**
     * Runs the body on the calling thread. For that thread and all that it starts, at any depth, sleeps, timed waits and
     * the system's clocks are virtual, and time moves only when all of them wait. Threads left at the end are unwound.
     *
     * @throws AssertionError if all threads wait with no timer set, or the run cannot keep real and virtual time apart
     */
    public static <T extends @Nullable Object, X extends Throwable> T run(Instant start, Computation<T, X> body)
            throws X {
        requireNonNull(body, "body");
        ThreadRun run = new ThreadRun(requireNonNull(start, "start"), new TestConfig());
        try {
            return run.execute(body);
        } finally {
            run.finish();
        }
    }

    /** As {@link #run(Instant, Computation)}, with no result. */
    public static <X extends Throwable> void run(Instant start, Action<X> body) throws X {
        run(start, Unchecked.computation(body));
    }

    /** Waits, without moving the clock, until every other thread of the run waits and nothing more is due now. */
    public static void awaitIdle() {
        ThreadRun.awaitIdle();
    }
}
