package dev.fermata.test.internal.run;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.Computation;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.World;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.test.CoroutineTests;
import dev.fermata.test.TestBody;
import dev.fermata.test.VirtualTime;
import dev.fermata.test.internal.agent.AgentAccess;
import dev.fermata.test.internal.agent.EndlessLoopStopper;
import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.coroutines.TestWorld;
import dev.fermata.test.internal.threads.RunThreads;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** {@code runTest} and {@code VirtualTime.run}: a test that is all body. */
public final class TestRunner {
    private static final Set<String> ENTRY_CLASSES =
            Set.of(CoroutineTests.class.getName(), VirtualTime.class.getName());

    private TestRunner() {}

    public static void run(TestConfig config, TestBody<?> body) {
        if (Fiber.current() != null && World.current() instanceof TestWorld) {
            throw new IllegalStateException(
                    "runTest was called inside a coroutine test. Use the TestScope of that test, or make this a plain @Test.");
        }
        if (config.includesThreads()) {
            runAll(config, body.getClass(), run -> run.runBody(body));
        } else {
            // Inside a run with threads, this test's own are none of that run's.
            RunThreads.inRealTime(() -> runAll(config, body.getClass(), run -> run.runBody(body)));
        }
    }

    /** {@code VirtualTime.run}. */
    public static <T extends @Nullable Object> T runAsThread(
            TestConfig options, Class<?> bodyClass, Computation<T, ?> body) {
        TestConfig config = options.copy();
        config.runBodyAsThread();
        AtomicReference<@Nullable Object> result = new AtomicReference<>();
        runAll(config, bodyClass, run -> run.runPlain(() -> result.set(body.run())));
        return Unchecked.cast(result.get());
    }

    private static void runAll(TestConfig config, Class<?> bodyClass, Consumer<TestRun> body) {
        if (config.includesThreads()) {
            AgentAccess.attach(true);
        }
        EndlessLoopStopper.prepare(bodyClass);
        Class<?> testClass = config.includesThreads() ? declarerOf(bodyClass) : bodyClass;
        Thread caller = Thread.currentThread();
        Supplier<String> name = () -> callersName(caller);
        Throwable failure = null;
        if (config.explores()) {
            Exploration exploration = new Exploration(config, name);
            while (failure == null && exploration.hasNext()) {
                failure = exploration.judge(runOnce(new TestRun(config, testClass, name, exploration.next()), body));
            }
        } else {
            failure = runOnce(new TestRun(config, testClass, name, null), body);
        }
        if (failure != null) {
            throw Unchecked.rethrow(failure);
        }
    }

    /** The class in whose source the body is written. */
    private static Class<?> declarerOf(Class<?> bodyClass) {
        int lambda = bodyClass.getName().indexOf("$$Lambda");
        try {
            return lambda < 0
                    ? requireNonNullElse(bodyClass.getEnclosingClass(), bodyClass)
                    : Class.forName(bodyClass.getName().substring(0, lambda), false, bodyClass.getClassLoader());
        } catch (ClassNotFoundException generated) {
            return bodyClass;
        }
    }

    private static @Nullable Throwable runOnce(TestRun run, Consumer<TestRun> body) {
        Throwable failure = null;
        try {
            body.accept(run);
        } catch (Throwable thrown) {
            failure = thrown;
        }
        return finish(run, failure);
    }

    /** Finishes the run. The test's own failure stays the one that is thrown, with any findings suppressed in it. */
    public static @Nullable Throwable finish(TestRun run, @Nullable Throwable failure) {
        Throwable findings;
        try {
            findings = run.finish(failure);
        } catch (Throwable fromAssertions) {
            findings = fromAssertions;
        }
        if (failure != null && findings != null && run.report.hasClashed()) {
            findings.addSuppressed(failure);
            return findings;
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
                        && frame.getMethodName().equals("runAll")))
                .filter(frame -> !ENTRY_CLASSES.contains(frame.getClassName())
                        && !frame.getClassName().startsWith("dev.fermata.test.internal."))
                .findFirst()
                .map(frame -> frame.getClassName() + "." + frame.getMethodName())
                .orElse("test");
    }
}
