package dev.fermata.test.internal.jdk;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.internal.util.Unchecked;
import dev.fermata.test.internal.agent.AgentAccess;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Private members of {@code java.base}, which the agent's time bridge opens one by one. No package is opened to the program. */
public final class JdkMembers {
    private static final Class<?> BRIDGE = AgentAccess.timeBridge();
    private static final Method OPEN = bridgeMethod("open", AccessibleObject.class);

    private static final ClassValue<Map<String, Optional<AccessibleObject>>> OPENED = new ClassValue<>() {
        @Override
        protected Map<String, Optional<AccessibleObject>> computeValue(Class<?> type) {
            return new ConcurrentHashMap<>();
        }
    };

    private JdkMembers() {}

    public static Method bridgeMethod(String name, Class<?>... parameters) {
        return Unchecked.call(() -> BRIDGE.getMethod(name, parameters));
    }

    public static Class<?> type(String name) {
        return Unchecked.call(() -> Class.forName(name));
    }

    static boolean hasField(Object owner, String name) {
        return find(owner.getClass(), name, null).isPresent();
    }

    @SuppressWarnings("TypeParameterUnusedInFormals") // The JDK's types cannot be named here.
    public static <T extends @Nullable Object> T get(Object owner, String field) {
        return Unchecked.cast(Unchecked.call(() -> ((Field) require(owner.getClass(), field, null)).get(owner)));
    }

    public static void set(Object owner, String field, @Nullable Object value) {
        Unchecked.call(Unchecked.computation(() -> ((Field) require(owner.getClass(), field, null)).set(owner, value)));
    }

    /** Calls a method that has no parameters. */
    @SuppressWarnings("TypeParameterUnusedInFormals") // The JDK's types cannot be named here.
    static <T extends @Nullable Object> T call(Object owner, String method) {
        return Unchecked.cast(invoke((Method) require(owner.getClass(), method, new Class<?>[0]), owner));
    }

    static Method method(Class<?> type, String name, Class<?>... parameters) {
        return (Method) require(type, name, parameters);
    }

    public static @Nullable Object invoke(Method method, @Nullable Object owner, Object... arguments) {
        try {
            return method.invoke(owner, arguments);
        } catch (InvocationTargetException e) {
            throw Unchecked.rethrow(requireNonNullElse(e.getCause(), e));
        } catch (IllegalAccessException e) {
            throw new LinkageError(e.toString(), e);
        }
    }

    static <T extends AccessibleObject> T open(T member) {
        invoke(OPEN, null, member);
        return member;
    }

    private static AccessibleObject require(Class<?> type, String name, Class<?> @Nullable [] parameters) {
        return find(type, name, parameters)
                .orElseThrow(() -> new LinkageError(
                        "Virtual time does not know this JDK, whose " + type.getName() + " has no " + name));
    }

    /** A field if there are no parameters. Only the JDK's classes are searched, since a subclass may have a namesake. */
    private static Optional<AccessibleObject> find(Class<?> type, String name, Class<?> @Nullable [] parameters) {
        String key = parameters == null ? name : name.concat("()");
        Optional<AccessibleObject> found = OPENED.get(type).getOrDefault(key, Optional.empty());
        for (Class<?> level = type; found.isEmpty() && level != null; level = level.getSuperclass()) {
            try {
                if (level.getModule() == Object.class.getModule()) {
                    found = Optional.of(open(
                            parameters == null
                                    ? level.getDeclaredField(name)
                                    : level.getDeclaredMethod(name, parameters)));
                    OPENED.get(type).put(key, found);
                }
            } catch (NoSuchFieldException | NoSuchMethodException notHere) {
                // A superclass may have it.
            }
        }
        return found;
    }
}
