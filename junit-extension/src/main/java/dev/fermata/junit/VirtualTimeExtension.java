package dev.fermata.junit;

import dev.fermata.test.internal.TestConfig;
import dev.fermata.test.internal.threads.ThreadRun;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;
import org.junit.platform.commons.support.AnnotationSupport;

/** Puts only the test's own code into the run. JUnit's code between the methods, with its timeouts, keeps real time. */
final class VirtualTimeExtension implements InvocationInterceptor, AfterEachCallback {
    private static final ExtensionContext.Namespace NAMESPACE =
            ExtensionContext.Namespace.create(VirtualTimeExtension.class);

    @Override
    public ExtensionContextScope getTestInstantiationExtensionContextScope(ExtensionContext root) {
        return ExtensionContextScope.TEST_METHOD;
    }

    @Override
    public <T> T interceptTestClassConstructor(
            Invocation<T> invocation, ReflectiveInvocationContext<Constructor<T>> call, ExtensionContext context) {
        return inRun(invocation, context);
    }

    @Override
    public void interceptBeforeEachMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context) {
        inRun(invocation, context);
    }

    @Override
    public void interceptTestMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context) {
        inRun(invocation, context);
    }

    @Override
    public void interceptAfterEachMethod(
            Invocation<Void> invocation, ReflectiveInvocationContext<Method> call, ExtensionContext context) {
        inRun(invocation, context);
    }

    @Override
    public void afterEach(ExtensionContext context) {
        ThreadRun run = context.getStore(NAMESPACE).remove(ThreadRun.class, ThreadRun.class);
        if (run != null) {
            run.finish();
        }
    }

    private static <T> T inRun(Invocation<T> invocation, ExtensionContext context) {
        ExtensionContext.Store store = context.getStore(NAMESPACE);
        ThreadRun run = store.get(ThreadRun.class, ThreadRun.class);
        if (run == null) {
            run = newRun(AnnotationSupport.findAnnotation(context.getTestMethod(), VirtualTimeTest.class)
                    .orElseThrow());
            store.put(ThreadRun.class, run);
        }
        return run.execute(invocation::proceed);
    }

    private static ThreadRun newRun(VirtualTimeTest options) {
        TestConfig config = new TestConfig();
        config.setTimes(options.timeout(), "", "");
        return new ThreadRun(
                options.start().isEmpty()
                        ? ThreadRun.DEFAULT_START
                        : AnnotatedOptions.parseStart("start", options.start()).toInstant(),
                config);
    }
}
