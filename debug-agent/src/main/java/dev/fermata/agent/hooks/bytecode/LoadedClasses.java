package dev.fermata.agent.hooks.bytecode;

import dev.fermata.agent.util.WeakIdentityTable;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Brings to a weaver the classes that it has not seen: those from before it, and those loaded while another transformer
 * of the same instrumentation ran, as Mockito's does. The JVM calls no transformer for these.
 */
public final class LoadedClasses {
    private static final class SeenNames extends WeakIdentityTable.Note {
        final Set<String> names = ConcurrentHashMap.newKeySet();

        SeenNames(Object loader, WeakIdentityTable<?> table) {
            super(loader, table);
        }
    }

    private final Instrumentation instrumentation;
    private final Predicate<Class<?>> needsWeaving;
    private final WeakIdentityTable<SeenNames> seen = new WeakIdentityTable<>();

    /** Set on a thread that is weaving, whose own retransformations would bring it here again. */
    private final ThreadLocal<@Nullable Boolean> weaving = new ThreadLocal<>();

    public LoadedClasses(Instrumentation instrumentation, Predicate<Class<?>> needsWeaving) {
        this.instrumentation = instrumentation;
        this.needsWeaving = needsWeaving;
    }

    public void markSeen(@Nullable ClassLoader loader, String internalName) {
        namesOf(loader).add(internalName.replace('/', '.'));
    }

    public boolean hasSeen(@Nullable ClassLoader loader, String internalName) {
        return namesOf(loader).contains(internalName.replace('/', '.'));
    }

    private Set<String> namesOf(@Nullable ClassLoader loader) {
        Object key = loader == null ? this : loader;
        SeenNames known = seen.get(key);
        return (known != null ? known : seen.add(new SeenNames(key, seen))).names;
    }

    /** Returns the classes that the JVM has refused, such as one that cannot be linked, and so cannot run either. It never throws. */
    public Map<Class<?>, Throwable> weaveUnseen() {
        Map<Class<?>, Throwable> refused = new HashMap<>();
        if (weaving.get() != null) {
            return refused;
        }
        weaving.set(true);
        try {
            // Weaving may load more classes.
            for (List<Class<?>> batch = findUnseen(); !batch.isEmpty(); batch = findUnseen()) {
                retransform(batch, refused);
            }
        } finally {
            weaving.remove();
        }
        return refused;
    }

    private List<Class<?>> findUnseen() {
        List<Class<?>> unseen = new ArrayList<>();
        for (Class<?> type : instrumentation.getAllLoadedClasses()) {
            if (!type.isArray()
                    && !type.isHidden()
                    && namesOf(type.getClassLoader()).add(type.getName())) {
                unseen.add(type);
            }
        }
        unseen.removeIf(type -> !isWorthWeaving(type));
        return unseen;
    }

    private boolean isWorthWeaving(Class<?> type) {
        try {
            return needsWeaving.test(type) && instrumentation.isModifiableClass(type);
        } catch (RuntimeException unreadable) {
            return instrumentation.isModifiableClass(type);
        }
    }

    /** One class that is refused fails its whole batch, so that is halved until the class stands alone. */
    private void retransform(List<Class<?>> batch, Map<Class<?>, Throwable> refused) {
        try {
            instrumentation.retransformClasses(batch.toArray(new Class<?>[0]));
        } catch (UnmodifiableClassException | RuntimeException | LinkageError | InternalError refusal) {
            if (batch.size() == 1) {
                refused.put(batch.get(0), refusal);
            } else {
                retransform(batch.subList(0, batch.size() / 2), refused);
                retransform(batch.subList(batch.size() / 2, batch.size()), refused);
            }
        }
    }
}
