package dev.fermata.junit;

import dev.fermata.junit.internal.ByteBuddyAttacher;
import dev.fermata.junit.internal.ExtensionAnnotations;
import dev.fermata.test.VirtualTime;
import dev.fermata.test.internal.agent.EndlessLoopStopper;
import dev.fermata.test.internal.run.TestRun;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.util.Optional;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.DynamicTestInvocationContext;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;
import org.junit.jupiter.api.extension.TestInstancePreDestroyCallback;

/**
 * Runs tests of plain threads under virtual time, as {@link VirtualTime#run} does. {@link VirtualTimeTest} brings it along. Name it in {@code
 * @ExtendWith} for parameterized and repeated tests or for a whole class, or list it for JUnit's auto-detection to have a whole suite.
 * It reads {@link CoroutineTestOptions}, and leaves coroutine tests as they are.
 *
 * <p>A test's instance, if it has one to itself, and its {@code @BeforeEach} and {@code @AfterEach} methods are part of its run. JUnit's own code
 * between them keeps real time.
 */
public final class VirtualTimeExtension
        implements InvocationInterceptor, AfterEachCallback, TestInstancePreDestroyCallback {
    private static final RunStore<TestRun> RUNS = new RunStore<>(
            TestRun.class,
            VirtualTimeExtension::begin,
            (run, context) -> run.reconfigure(AnnotatedOptions.ofThreadTest(context), null));

    /** JUnit calls this. */
    public VirtualTimeExtension() {}

    private static TestRun begin(ExtensionContext context) {
        ByteBuddyAttacher.loadOnce(true);
        EndlessLoopStopper.prepare(context.getRequiredTestClass());
        TestRun run = new TestRun(
                AnnotatedOptions.ofThreadTest(context),
                context.getRequiredTestClass(),
                () -> JUnitRun.nameOf(context),
                null);
        run.allowNotesOnFailures();
        return run;
    }

    @Override
    public ExtensionContextScope getTestInstantiationExtensionContextScope(ExtensionContext root) {
        return ExtensionContextScope.TEST_METHOD;
    }

    @Override
    public <T> T interceptTestClassConstructor(
            Invocation<T> invocation, ReflectiveInvocationContext<Constructor<T>> call, ExtensionContext context)
            throws Throwable {
        if (!RunStore.constructsForOneTest(context)) {
            return invocation.proceed();
        }
        try {
            return inRun(invocation, context);
        } catch (Throwable failure) {
            discard(context);
            throw failure;
        }
    }

    @Override
    public void interceptBeforeEachMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context)
            throws Throwable {
        inRun(invocation, context);
    }

    @Override
    public void interceptTestMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context)
            throws Throwable {
        inRun(invocation, context);
    }

    @Override
    public void interceptTestTemplateMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context)
            throws Throwable {
        inRun(invocation, context);
    }

    @Override
    public <T> T interceptTestFactoryMethod(
            Invocation<T> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context)
            throws Throwable {
        return inRun(invocation, context);
    }

    /** Dynamic tests share the run of their factory, as they share its instance and its set-up. */
    @Override
    public void interceptDynamicTest(
            Invocation<Void> invocation, DynamicTestInvocationContext call, ExtensionContext context) throws Throwable {
        ExtensionContext factory = context;
        while (factory.getTestMethod().isEmpty()) {
            factory = factory.getParent().orElseThrow();
        }
        inRun(invocation, factory);
    }

    @Override
    public void interceptAfterEachMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context)
            throws Throwable {
        inRun(invocation, context);
    }

    @Override
    public void afterEach(ExtensionContext context) {
        TestRun run = RUNS.remove(context);
        AssertionError failure =
                run == null ? null : run.finish(context.getExecutionException().orElse(null));
        if (failure != null) {
            throw failure;
        }
    }

    /** JUnit makes an instance for a disabled test too, and then calls nothing but this. */
    @Override
    public void preDestroyTestInstance(ExtensionContext context) {
        discard(context);
    }

    private static void discard(ExtensionContext context) {
        Optional.ofNullable(RUNS.remove(context)).ifPresent(TestRun::discard);
    }

    private static <T> T inRun(Invocation<T> invocation, ExtensionContext context) throws Throwable {
        return ExtensionAnnotations.include(context, CoroutineExtension.class)
                ? invocation.proceed()
                : JUnitRun.runPlain(RUNS.get(context), invocation::proceed);
    }
}
