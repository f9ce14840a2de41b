package dev.fermata.test.internal.jdk;

import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import java.util.List;

import java.lang.invoke.MethodType;

import java.lang.reflect.Method;

import java.lang.reflect.Modifier;

/** Tells before a call whether it will take its receiver's monitor. */
public final class SynchronizedMethods {
    private SynchronizedMethods() {}

    /** With no descriptor, all the overloads must be. */
    public static boolean isSynchronized(Class<?> type, String name, @Nullable String descriptor) {
        try {
            for (Class<?> level = type; level != null; level = level.getSuperclass()) {
                List<Method> named = Stream.of(level.getDeclaredMethods())
                        .filter(each -> each.getName().equals(name) && (descriptor == null || descriptor.equals(descriptorOf(each))))
                        .toList();
                if (!named.isEmpty()) {
                    // A bridge passes the call on to its namesake.
                    return descriptor != null && named.get(0).isBridge()
                            ? isSynchronized(type, name, null)
                            : named.stream().allMatch(each -> each.isBridge() || Modifier.isSynchronized(each.getModifiers()))
                                    && named.stream().anyMatch(each -> !each.isBridge());
                }
            }
        } catch (LinkageError missingDependency) {
            // The JVM then blocks the thread, and the driver sees that.
        }
        return false;
    }

    private static String descriptorOf(Method method) {
        return MethodType.methodType(method.getReturnType(), method.getParameterTypes()).toMethodDescriptorString();
    }
}
