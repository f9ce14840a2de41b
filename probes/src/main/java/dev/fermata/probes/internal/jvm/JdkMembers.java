package dev.fermata.probes.internal.jvm;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Private members of the JDK, and what other objects refer to. The agent's bridge opens them one by one, so no package is opened to the program. */
public final class JdkMembers {
    /** An agent can come at any time, but never goes. */
    private static volatile @Nullable Method opener;

    private static final ClassValue<Map<String, Optional<AccessibleObject>>> OPENED = new ClassValue<>() {
        @Override
        protected Map<String, Optional<AccessibleObject>> computeValue(Class<?> type) {
            return new ConcurrentHashMap<>();
        }
    };

    private JdkMembers() {}

    /** False without an agent, or with one from before it could open members. */
    public static boolean canOpen() {
        if (opener == null) {
            Class<?> bridge = Class.forName(Object.class.getModule(), "java.lang.FermataBridge");
            try {
                opener = bridge == null ? null : bridge.getMethod("open", AccessibleObject.class);
            } catch (NoSuchMethodException olderAgent) {
                return false;
            }
        }
        return opener != null;
    }

    public static Class<?> type(String name) {
        try {
            return Class.forName(name);
        } catch (ClassNotFoundException e) {
            throw new LinkageError("Fermata does not know this JDK, which has no " + name, e);
        }
    }

    public static boolean hasField(Object owner, String name) {
        return find(owner.getClass(), name, null).isPresent();
    }

    @SuppressWarnings("TypeParameterUnusedInFormals") // The JDK's types cannot be named here.
    public static <T extends @Nullable Object> T get(Object owner, String field) {
        return cast(read((Field) require(owner.getClass(), field, null), owner));
    }

    /** Null also if there is no owner, no such field, or no agent. */
    public static @Nullable Object peek(@Nullable Object owner, String field) {
        return owner != null && canOpen() && hasField(owner, field)
                ? JdkMembers.<@Nullable Object>get(owner, field)
                : null;
    }

    public static @Nullable Object getStatic(Class<?> type, String field) {
        return read((Field) require(type, field, null), null);
    }

    /** The objects in the instance fields of any object. Empty without an agent. */
    public static List<Object> referents(Object owner) {
        List<Object> referents = new ArrayList<>();
        for (Class<?> level = owner.getClass(); level != null && canOpen(); level = level.getSuperclass()) {
            for (Field field : referenceFields(level, false)) {
                Optional.ofNullable(read(field, owner)).ifPresent(referents::add);
            }
        }
        return referents;
    }

    /** Those that the class itself declares, opened. Empty if the type of one cannot be loaded. */
    static List<Field> referenceFields(Class<?> type, boolean statics) {
        List<Field> fields = new ArrayList<>();
        try {
            for (Field field : type.getDeclaredFields()) {
                if (Modifier.isStatic(field.getModifiers()) == statics
                        && !field.getType().isPrimitive()) {
                    fields.add(open(field));
                }
            }
        } catch (LinkageError | RuntimeException fieldOfAMissingType) {
            // Other classes may still tell.
        }
        return fields;
    }

    static @Nullable Object read(Field field, @Nullable Object owner) {
        try {
            return field.get(owner);
        } catch (IllegalAccessException e) {
            throw new LinkageError(e.toString(), e);
        }
    }

    public static void set(Object owner, String field, @Nullable Object value) {
        try {
            ((Field) require(owner.getClass(), field, null)).set(owner, value);
        } catch (IllegalAccessException e) {
            throw new LinkageError(e.toString(), e);
        }
    }

    /** Calls a method that has no parameters. */
    @SuppressWarnings("TypeParameterUnusedInFormals") // The JDK's types cannot be named here.
    public static <T extends @Nullable Object> T call(Object owner, String method) {
        return cast(invoke(method(owner.getClass(), method), owner));
    }

    public static Method method(Class<?> type, String name, Class<?>... parameters) {
        return (Method) require(type, name, parameters);
    }

    /** Throws what the method throws, checked or not. */
    public static @Nullable Object invoke(Method method, @Nullable Object owner, Object... arguments) {
        try {
            return method.invoke(owner, arguments);
        } catch (InvocationTargetException e) {
            throw JdkMembers.<RuntimeException>rethrow(requireNonNullElse(e.getCause(), e));
        } catch (IllegalAccessException e) {
            throw new LinkageError(e.toString(), e);
        }
    }

    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals", "NullAway"
    }) // The caller says what it is, and whether it can be null.
    private static <T extends @Nullable Object> T cast(@Nullable Object value) {
        return (T) value;
    }

    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // The cast is erased, which is the point.
    private static <X extends Throwable> X rethrow(Throwable failure) throws X {
        throw (X) failure;
    }

    public static <T extends AccessibleObject> T open(T member) {
        if (!canOpen()) {
            throw new LinkageError("Only the agent can open " + member);
        }
        invoke(requireNonNull(opener), null, member);
        return member;
    }

    private static AccessibleObject require(Class<?> type, String name, Class<?> @Nullable [] parameters) {
        return find(type, name, parameters)
                .orElseThrow(() -> new LinkageError(
                        "Fermata does not know this JDK, whose " + type.getName() + " has no " + name));
    }

    /** A field if there are no parameters. Only the JDK's classes are searched, since a subclass may have a namesake. */
    private static Optional<AccessibleObject> find(Class<?> type, String name, Class<?> @Nullable [] parameters) {
        String key = parameters == null ? name : name.concat("()");
        if (OPENED.get(type).containsKey(key)) {
            return requireNonNull(OPENED.get(type).get(key));
        }
        Optional<AccessibleObject> found = Optional.empty();
        for (Class<?> level = type; found.isEmpty() && level != null; level = level.getSuperclass()) {
            try {
                if (level.getClassLoader() == null) {
                    found = Optional.of(open(
                            parameters == null
                                    ? level.getDeclaredField(name)
                                    : level.getDeclaredMethod(name, parameters)));
                }
            } catch (NoSuchFieldException | NoSuchMethodException notHere) {
                // A superclass may have it.
            }
        }
        OPENED.get(type).put(key, found);
        return found;
    }
}
