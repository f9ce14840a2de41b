package dev.fermata.test.internal.run;

import dev.fermata.internal.Fiber;
import dev.fermata.internal.World;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.test.CoroutineTests;
import dev.fermata.test.TestBody;
import dev.fermata.test.internal.agent.EndlessLoopStopper;
import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.coroutines.TestWorld;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** {@code runTest}: a test that is all body. */
public final class TestRunner {
    private static final Set<String> ENTRY_CLASSES = Set.of(TestRunner.class.getName(), CoroutineTests.class.getName());

    private TestRunner() {}

    public static void run(TestConfig config, TestBody<?> body) {
        if (Fiber.current() != null && World.current() instanceof TestWorld) {
            throw new IllegalStateException(
                    "runTest was called inside a coroutine test. Use the TestScope of that test, or make this a plain @Test.");
        }
        EndlessLoopStopper.prepare(body.getClass());
        Thread caller = Thread.currentThread();
        Supplier<String> name = () -> callersName(caller);
        Throwable failure = null;
        if (config.explores()) {
            Exploration exploration = new Exploration(config);
            while (failure == null && exploration.hasNext()) {
                failure = exploration.judge(runOnce(new TestRun(config, name, exploration.next()), body));
            }
        } else {
            failure = runOnce(new TestRun(config, name, null), body);
        }
        if (failure != null) {
            throw Unchecked.rethrow(failure);
        }
    }

    private static @Nullable Throwable runOnce(TestRun run, TestBody<?> body) {
        Throwable failure = null;
        try {
            run.runBody(body);
        } catch (Throwable thrown) {
            failure = thrown;
        }
        return finish(run, failure);
    }

    /** Finishes the run. The test's own failure stays the one that is thrown, with any findings suppressed in it. */
    public static @Nullable Throwable finish(TestRun run, @Nullable Throwable failure) {
        Throwable findings;
        try {
            findings = run.finish(failure != null);
        } catch (Throwable fromAssertions) {
            findings = fromAssertions;
        }
        if (failure != null && findings != null) {
            failure.addSuppressed(findings);
        }
        return failure != null ? failure : findings;
    }

    /** Only a report needs it, and any thread may write one while the test runs. */
    private static String callersName(Thread caller) {
        return Stream.of(caller.getStackTrace())
                .dropWhile(frame -> !(frame.getClassName().equals(TestRunner.class.getName())
                        && frame.getMethodName().equals("run")))
                .filter(frame -> !ENTRY_CLASSES.contains(frame.getClassName()))
                .findFirst()
                .map(frame -> frame.getClassName() + "." + frame.getMethodName())
                .orElse("test");
    }
}
