package dev.fermata.junit;

import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.platform.commons.support.AnnotationSupport;
import org.junit.platform.commons.support.ReflectionSupport;

/**
 * Keeps a test's run in JUnit's store, from the making of its instance to its end.
 *
 * <p>Before 5.12, JUnit gives a constructor only the context of its class. The run then waits there, under its thread, for the test
 * that this thread goes on to run.
 *
 * @param create makes a run, from a context that may lack a test method
 * @param adopt tells a run that was made without one which test it is for
 */
record RunStore<R>(
        ExtensionContext.Namespace namespace,
        Class<R> type,
        Function<ExtensionContext, R> create,
        BiConsumer<R, ExtensionContext> adopt) {
    RunStore(Class<R> type, Function<ExtensionContext, R> create, BiConsumer<R, ExtensionContext> adopt) {
        this(ExtensionContext.Namespace.create(RunStore.class, type), type, create, adopt);
    }

    /** Whether the instance that is being made is for one test alone. */
    static boolean constructsForOneTest(ExtensionContext context) {
        return context.getTestMethod().isPresent()
                || (context.getTestInstanceLifecycle()
                                .filter(TestInstance.Lifecycle.PER_METHOD::equals)
                                .isPresent()
                        && !enclosesSharedInstance(context.getRequiredTestClass()));
    }

    /** The tests of such a nested class share an outer instance too, and the context does not tell that one from the others. */
    private static boolean enclosesSharedInstance(Class<?> type) {
        return ReflectionSupport.findNestedClasses(type, nested -> AnnotationSupport.isAnnotated(nested, Nested.class))
                .stream()
                .anyMatch(nested -> enclosesSharedInstance(nested)
                        || AnnotationSupport.findAnnotation(nested, TestInstance.class)
                                .filter(instance -> instance.value() == TestInstance.Lifecycle.PER_CLASS)
                                .isPresent());
    }

    /** The run that the context is for, begun if need be. */
    R get(ExtensionContext context) {
        R run = storeOf(context).get(keyOf(context), type);
        if (run == null) {
            run = takeWaiting(context);
            if (run == null) {
                run = create.apply(context);
                storeOf(context).put(keyOf(context), run);
            } else {
                storeOf(context).put(keyOf(context), run);
                adopt.accept(run, context);
            }
        }
        return run;
    }

    /** Null if no run has begun, or if it has been removed. */
    @Nullable
    R remove(ExtensionContext context) {
        R run = storeOf(context).remove(keyOf(context), type);
        return run != null ? run : takeWaiting(context);
    }

    private @Nullable R takeWaiting(ExtensionContext context) {
        return outermostClass(context).getStore(namespace).remove(Thread.currentThread(), type);
    }

    private ExtensionContext.Store storeOf(ExtensionContext context) {
        return (context.getTestMethod().isPresent() ? context : outermostClass(context)).getStore(namespace);
    }

    private static Object keyOf(ExtensionContext context) {
        return context.getTestMethod().isPresent() ? context : Thread.currentThread();
    }

    /** The instances of a nested test are each made in the context of their own class. */
    private static ExtensionContext outermostClass(ExtensionContext context) {
        ExtensionContext parent = context.getParent().orElse(null);
        return parent != null && parent.getTestClass().isPresent() ? outermostClass(parent) : context;
    }
}
