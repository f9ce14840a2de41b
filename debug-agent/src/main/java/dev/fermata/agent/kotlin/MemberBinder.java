package dev.fermata.agent.kotlin;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds the classes and members of one loader's Kotlin by name, as handles that take and return plain objects.
 *
 * @param open makes a class's private members accessible, if it is in a module
 */
record MemberBinder(@Nullable ClassLoader loader, Consumer<Class<?>> open) {
    /** A name is one within kotlinx.coroutines, unless it is the standard library's. */
    Class<?> type(String name) throws ClassNotFoundException {
        Class<?> type = Class.forName(name.startsWith("kotlin.") ? name : "kotlinx.coroutines." + name, false, loader);
        open.accept(type);
        return type;
    }

    /** Under which a context has an element of this type. */
    Object key(String type) throws ReflectiveOperationException {
        return type(type).getField("Key").get(null);
    }

    static MethodHandle method(Class<?> owner, String name, Class<?>... parameters)
            throws ReflectiveOperationException {
        Method found = owner.getDeclaredMethod(name, parameters);
        found.setAccessible(true);
        return general(MethodHandles.lookup().unreflect(found));
    }

    Object instance(String singleton) throws ReflectiveOperationException {
        return type(singleton).getField("INSTANCE").get(null);
    }

    static MethodHandle constructor(Class<?> owner, Class<?>... parameters) throws ReflectiveOperationException {
        return general(MethodHandles.lookup().unreflectConstructor(owner.getConstructor(parameters)));
    }

    static MethodHandle field(Class<?> owner, String name) throws ReflectiveOperationException {
        Field found = owner.getDeclaredField(name);
        found.setAccessible(true);
        return general(MethodHandles.lookup().unreflectGetter(found));
    }

    private static MethodHandle general(MethodHandle handle) {
        return handle.asType(handle.type().generic());
    }

    static @Nullable Object ask(MethodHandle getter, Object target) {
        try {
            return (Object) getter.invokeExact(target);
        } catch (Throwable failure) {
            throw unchecked(failure);
        }
    }

    /** What to throw for a failure of a method handle. An error is thrown from here. */
    static RuntimeException unchecked(Throwable failure) {
        if (failure instanceof Error error) {
            throw error;
        }
        return failure instanceof RuntimeException runtime ? runtime : new IllegalStateException(failure);
    }
}
