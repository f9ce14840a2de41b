package dev.fermata.junit.internal.suite;

import dev.fermata.junit.CoroutineExtension;
import dev.fermata.junit.VirtualTimeExtension;
import dev.fermata.junit.internal.ExtensionAnnotations;
import dev.fermata.junit.internal.SuiteFlag;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;
import org.junit.jupiter.api.extension.TestInstancePreDestroyCallback;

/** JUnit detects this by itself. It is a {@link CoroutineExtension} for the tests that the {@link SuiteFlag} covers, and nothing for others. */
public final class SuiteExtension
        implements InvocationInterceptor, BeforeEachCallback, AfterEachCallback, TestInstancePreDestroyCallback {
    private static final InvocationInterceptor NOTHING = new InvocationInterceptor() {};

    private final CoroutineExtension extension = new CoroutineExtension();

    /** JUnit calls this. */
    public SuiteExtension() {}

    private static boolean covers(ExtensionContext context) {
        return context.getTestClass().filter(SuiteFlag::covers).isPresent()
                && !ExtensionAnnotations.include(context, VirtualTimeExtension.class);
    }

    private InvocationInterceptor interceptorFor(ExtensionContext context) {
        return covers(context) ? extension : NOTHING;
    }

    @Override
    public ExtensionContextScope getTestInstantiationExtensionContextScope(ExtensionContext root) {
        return ExtensionContextScope.TEST_METHOD;
    }

    @Override
    public <T> T interceptTestClassConstructor(
            Invocation<T> invocation, ReflectiveInvocationContext<Constructor<T>> call, ExtensionContext context)
            throws Throwable {
        return interceptorFor(context).interceptTestClassConstructor(invocation, call, context);
    }

    @Override
    public void interceptBeforeAllMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context)
            throws Throwable {
        interceptorFor(context).interceptBeforeAllMethod(invocation, call, context);
    }

    @Override
    public void beforeEach(ExtensionContext context) {
        if (covers(context)) {
            extension.beforeEach(context);
        }
    }

    @Override
    public void interceptBeforeEachMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context)
            throws Throwable {
        interceptorFor(context).interceptBeforeEachMethod(invocation, call, context);
    }

    @Override
    public void interceptTestMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context)
            throws Throwable {
        interceptorFor(context).interceptTestMethod(invocation, call, context);
    }

    @Override
    public void interceptTestTemplateMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context)
            throws Throwable {
        interceptorFor(context).interceptTestTemplateMethod(invocation, call, context);
    }

    @Override
    public void interceptAfterEachMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context)
            throws Throwable {
        interceptorFor(context).interceptAfterEachMethod(invocation, call, context);
    }

    @Override
    public void afterEach(ExtensionContext context) {
        if (covers(context)) {
            extension.afterEach(context);
        }
    }

    @Override
    public void preDestroyTestInstance(ExtensionContext context) {
        if (covers(context)) {
            extension.preDestroyTestInstance(context);
        }
    }
}
