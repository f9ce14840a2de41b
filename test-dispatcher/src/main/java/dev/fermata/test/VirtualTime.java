package dev.fermata.test;

import static java.util.Objects.requireNonNull;

import dev.fermata.Action;
import dev.fermata.Computation;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.test.internal.run.TestRunner;
import dev.fermata.test.internal.threads.RunThreads;
import java.time.Instant;
import java.time.ZoneOffset;
import org.jspecify.annotations.Nullable;

/**
 * Virtual time for plain Java: unmodified threads, executors and libraries. It needs the agent, which it attaches itself
 * if {@code fermata-junit} is on the class path.
 */
@SuppressWarnings("FunctionalInterfaceClash") // A lambda with no parameters always picks one of two twins.
public final class VirtualTime {
    private VirtualTime() {}

    /** As {@link #run(TestOptions, Computation)}, with no options. The clock starts at the beginning of the year 2000 in UTC. */
    public static <T extends @Nullable Object, X extends Throwable> T run(Computation<T, X> body) throws X {
        return run(TestOptions.defaults(), body);
    }

    /** As {@link #run(Computation)}, with no result. */
    public static <X extends Throwable> void run(Action<X> body) throws X {
        run(TestOptions.defaults(), body);
    }

    /** As {@link #run(Computation)}, with the clock at this time. */
    public static <T extends @Nullable Object, X extends Throwable> T run(Instant start, Computation<T, X> body)
            throws X {
        return run(TestOptions.defaults().withClock(start, ZoneOffset.UTC), body);
    }

    /** As {@link #run(Instant, Computation)}, with no result. */
    public static <X extends Throwable> void run(Instant start, Action<X> body) throws X {
        run(TestOptions.defaults().withClock(start, ZoneOffset.UTC), body);
    }

    /**
     * Runs the body on the calling thread. That thread, and all that it starts or gives work, run one at a time. Their sleeps, timed
     * waits and system clocks are virtual, and time moves only when none can run. When exploring, the result is the last run's.
     *
     * @throws AssertionError if threads deadlock, one dies of an {@code AssertionError}, or the run passes its time limit
     */
    public static <T extends @Nullable Object, X extends Throwable> T run(TestOptions options, Computation<T, X> body)
            throws X {
        return TestRunner.runAsThread(
                options.config(), requireNonNull(body, "body").getClass(), body);
    }

    /** As {@link #run(TestOptions, Computation)}, with no result. */
    public static <X extends Throwable> void run(TestOptions options, Action<X> body) throws X {
        TestRunner.runAsThread(options.config(), requireNonNull(body, "body").getClass(), Unchecked.computation(body));
    }

    /** Waits, without moving the clock, until every other thread of the run waits and nothing more is due now. */
    public static void awaitIdle() {
        RunThreads.awaitIdle();
    }
}
