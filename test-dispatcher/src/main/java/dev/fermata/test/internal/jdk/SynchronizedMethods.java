package dev.fermata.test.internal.jdk;

import java.lang.invoke.MethodType;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Tells before a call whether it will take its receiver's monitor. */
public final class SynchronizedMethods {
    private SynchronizedMethods() {}

    /** With no descriptor, all the overloads must be. */
    public static boolean isSynchronized(Class<?> type, String name, @Nullable String descriptor) {
        try {
            for (Class<?> level = type; level != null; level = level.getSuperclass()) {
                List<Method> named = Stream.of(level.getDeclaredMethods())
                        .filter(each -> each.getName().equals(name)
                                && (descriptor == null || descriptor.equals(descriptorOf(each))))
                        .toList();
                if (!named.isEmpty()) {
                    // A bridge passes the call on to its namesake.
                    List<Method> real =
                            named.stream().filter(each -> !each.isBridge()).toList();
                    return real.isEmpty()
                            ? descriptor != null && isSynchronized(type, name, null)
                            : real.stream().allMatch(each -> Modifier.isSynchronized(each.getModifiers()));
                }
            }
        } catch (LinkageError missingDependency) {
            // The JVM then blocks the thread, and the driver sees that.
        }
        return false;
    }

    private static String descriptorOf(Method method) {
        return MethodType.methodType(method.getReturnType(), method.getParameterTypes())
                .toMethodDescriptorString();
    }
}
