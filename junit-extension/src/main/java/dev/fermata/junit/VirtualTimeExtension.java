package dev.fermata.junit;

import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.threads.ThreadRun;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;
import org.junit.jupiter.api.extension.TestInstancePreDestroyCallback;
import org.junit.platform.commons.support.AnnotationSupport;
import org.junit.platform.commons.support.HierarchyTraversalMode;

/** Puts only the test's own code into the run. JUnit's code between the methods, with its timeouts, keeps real time. */
final class VirtualTimeExtension implements InvocationInterceptor, AfterEachCallback, TestInstancePreDestroyCallback {
    private static final RunStore<ThreadRun> RUNS = new RunStore<>(
            ThreadRun.class,
            context -> new ThreadRun(startOf(context), configOf(context)),
            (run, context) -> run.reconfigure(startOf(context), configOf(context)));

    @Override
    public ExtensionContextScope getTestInstantiationExtensionContextScope(ExtensionContext root) {
        return ExtensionContextScope.TEST_METHOD;
    }

    @Override
    public <T> T interceptTestClassConstructor(
            Invocation<T> invocation, ReflectiveInvocationContext<Constructor<T>> call, ExtensionContext context) {
        try {
            return inRun(invocation, context);
        } catch (Throwable failure) {
            finish(context);
            throw failure;
        }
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
        finish(context);
    }

    /** JUnit makes an instance for a disabled test too, and then calls nothing but this. */
    @Override
    public void preDestroyTestInstance(ExtensionContext context) {
        finish(context);
    }

    private static void finish(ExtensionContext context) {
        ThreadRun run = RUNS.remove(context);
        if (run != null) {
            run.finish();
        }
    }

    private static <T> T inRun(Invocation<T> invocation, ExtensionContext context) {
        return RUNS.get(context).execute(invocation::proceed);
    }

    private static TestConfig configOf(ExtensionContext context) {
        TestConfig config = new TestConfig();
        config.setTimes(option(context, VirtualTimeTest::timeout), "", "");
        return config;
    }

    private static Instant startOf(ExtensionContext context) {
        String start = option(context, VirtualTimeTest::start);
        return start.isEmpty()
                ? ThreadRun.DEFAULT_START
                : AnnotatedOptions.parseStart("start", start).toInstant();
    }

    /** The test's option. While JUnit has not said which test it is, the one on which all of the class's agree, or none. */
    private static String option(ExtensionContext context, Function<VirtualTimeTest, String> member) {
        List<String> values = context
                .getTestMethod()
                .map(List::of)
                .orElseGet(() -> AnnotationSupport.findAnnotatedMethods(
                        context.getRequiredTestClass(), VirtualTimeTest.class, HierarchyTraversalMode.TOP_DOWN))
                .stream()
                .flatMap(method -> AnnotationSupport.findAnnotation(method, VirtualTimeTest.class).stream())
                .map(member)
                .distinct()
                .toList();
        return values.size() == 1 ? values.get(0) : "";
    }
}
