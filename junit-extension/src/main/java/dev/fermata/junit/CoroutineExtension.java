package dev.fermata.junit;

import dev.fermata.Action;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.test.TestScheduler;
import dev.fermata.test.TestScope;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolutionException;
import org.junit.jupiter.api.extension.ParameterResolver;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;
import org.junit.jupiter.api.extension.TestInstancePreDestroyCallback;

/**
 * Makes tests coroutine tests. {@link CoroutineTest} brings it along; name it in {@code @ExtendWith} for parameterized
 * and repeated tests, or for a whole class.
 *
 * <p>The test's instance, if it has one to itself, and its {@code @BeforeEach} and {@code @AfterEach} methods belong to
 * the test, and those methods may suspend. Leaks are looked for after the last of them.
 */
public final class CoroutineExtension
        implements InvocationInterceptor,
                ParameterResolver,
                BeforeEachCallback,
                AfterEachCallback,
                TestInstancePreDestroyCallback {
    /** JUnit calls this. */
    public CoroutineExtension() {}

    @Override
    public ExtensionContextScope getTestInstantiationExtensionContextScope(ExtensionContext root) {
        return ExtensionContextScope.TEST_METHOD;
    }

    @Override
    public <T> T interceptTestClassConstructor(
            Invocation<T> invocation, ReflectiveInvocationContext<Constructor<T>> call, ExtensionContext context)
            throws Throwable {
        if (!RunStore.constructsForOneTest(context)) {
            return JUnitRun.forWholeClass(context, invocation::proceed);
        }
        try {
            return JUnitRun.of(context).inWorld(invocation::proceed);
        } catch (Throwable failure) {
            JUnitRun.discard(context);
            throw failure;
        }
    }

    /** JUnit makes an instance for a disabled test too, and then calls nothing but this. */
    @Override
    public void preDestroyTestInstance(ExtensionContext context) {
        JUnitRun.discard(context);
    }

    @Override
    public void interceptBeforeAllMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context)
            throws Throwable {
        JUnitRun.forWholeClass(context, invocation::proceed);
    }

    @Override
    public void beforeEach(ExtensionContext context) {
        JUnitRun.of(context).begin();
    }

    @Override
    public void interceptBeforeEachMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context) {
        runOrSkip(invocation, JUnitRun.of(context)::setUp);
    }

    @Override
    public void interceptTestMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context) {
        runOrSkip(invocation, JUnitRun.of(context)::body);
    }

    @Override
    public void interceptTestTemplateMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context) {
        runOrSkip(invocation, JUnitRun.of(context)::body);
    }

    @Override
    public void interceptAfterEachMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context) {
        runOrSkip(invocation, JUnitRun.of(context)::tearDown);
    }

    /** JUnit insists on hearing that a method was left out on purpose. */
    private static void runOrSkip(Invocation<Void> invocation, Consumer<Action<Throwable>> phase) {
        AtomicBoolean ran = new AtomicBoolean();
        phase.accept(() -> {
            ran.set(true);
            invocation.proceed();
        });
        if (!ran.get()) {
            invocation.skip();
        }
    }

    @Override
    public void afterEach(ExtensionContext context) {
        Throwable failure = JUnitRun.finish(context);
        if (failure != null) {
            throw Unchecked.rethrow(failure);
        }
    }

    @Override
    public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
        Class<?> type = parameter.getParameter().getType();
        return type == TestScope.class || type == TestScheduler.class;
    }

    @Override
    public Object resolveParameter(ParameterContext parameter, ExtensionContext context) {
        if (parameter.getDeclaringExecutable() instanceof Constructor<?>
                ? !RunStore.constructsForOneTest(context)
                : context.getTestMethod().isEmpty()) {
            throw new ParameterResolutionException(
                    "A TestScope belongs to one test. Take it in the test, in a @BeforeEach method, or in the constructor of a class with an instance for each test.");
        }
        TestScope scope = JUnitRun.of(context).scope();
        return parameter.getParameter().getType() == TestScope.class ? scope : scope.scheduler();
    }
}
