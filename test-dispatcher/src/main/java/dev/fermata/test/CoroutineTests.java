package dev.fermata.test;

import static java.util.Objects.requireNonNull;

import dev.fermata.Action;
import dev.fermata.Computation;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.test.internal.coroutines.TestWorld;
import dev.fermata.test.internal.run.TestRunner;
import org.jspecify.annotations.Nullable;

/** Runs coroutine tests, with or without JUnit. Import these methods statically. */
@SuppressWarnings("FunctionalInterfaceClash") // A lambda with no parameters always picks one of two twins.
public final class CoroutineTests {
    private CoroutineTests() {}

    /**
     * Runs the body as a coroutine on the calling thread, under a virtual clock that skips ahead whenever nothing can run.
     * Every coroutine and scope made from inside belongs to this test, whichever dispatcher it names.
     *
     * <p>A failure of the body or of its children is rethrown as it is. A hang, or a finding of a failing kind, is thrown
     * as an {@link AssertionError}. Blocking calls count only if the JVM was started with the agent, or if the test asks, as with
     * {@link TestOptions#detectingBlocking}. An agent that another test has attached makes no difference.
     */
    public static <X extends Throwable> void runTest(TestBody<X> body) throws X {
        runTest(TestOptions.defaults(), body);
    }

    /** As {@link #runTest(TestBody)}. If the options explore schedules, the body runs many times. */
    public static <X extends Throwable> void runTest(TestOptions options, TestBody<X> body) throws X {
        TestRunner.run(options.config(), requireNonNull(body, "body"));
    }

    /**
     * Runs a scope of the calling coroutine whose delays and timeouts take real time, and whose own code may block. The
     * virtual clock stands still meanwhile.
     */
    public static <T extends @Nullable Object, X extends Throwable> T realTime(Computation<T, X> body) throws X {
        return TestWorld.ofCaller("realTime").realTime(body);
    }

    /** As {@link #realTime(Computation)}, with no result. */
    public static <X extends Throwable> void realTime(Action<X> body) throws X {
        realTime(Unchecked.computation(body));
    }

    /**
     * Runs code in which any blocking call fails the test. Elsewhere the test's body may do I/O, to read its fixtures.
     * Like every finding, this one fails the test when it ends, and is not thrown into the code.
     */
    public static <T extends @Nullable Object, X extends Throwable> T assertNonBlocking(Computation<T, X> body)
            throws X {
        return TestWorld.ofCaller("assertNonBlocking").blockingPolicy().strictly(body);
    }

    /** As {@link #assertNonBlocking(Computation)}, with no result. */
    public static <X extends Throwable> void assertNonBlocking(Action<X> body) throws X {
        assertNonBlocking(Unchecked.computation(body));
    }
}
