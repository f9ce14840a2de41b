package dev.fermata.agent.hooks.bytecode;

import dev.fermata.agent.util.WeakIdentityTable;
import java.lang.instrument.Instrumentation;
import java.util.HashMap;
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

    /** Returns what {@link RetransformPass#run} does. */
    public Map<Class<?>, Throwable> weaveUnseen() {
        return weaveUnseen(new RetransformPass(instrumentation));
    }

    /** The same, in a pass that other weavers have joined. */
    public Map<Class<?>, Throwable> weaveUnseen(RetransformPass first) {
        Map<Class<?>, Throwable> refused = new HashMap<>();
        if (weaving.get() != null) {
            return refused;
        }
        weaving.set(true);
        try {
            // Weaving may load more classes.
            for (RetransformPass pass = first; ; pass = new RetransformPass(instrumentation)) {
                refused.putAll(pass.include(this::isUnseenAndWanted).run());
                if (!pass.hasFoundAny()) {
                    return refused;
                }
            }
        } finally {
            weaving.remove();
        }
    }

    private boolean isUnseenAndWanted(Class<?> type) {
        return namesOf(type.getClassLoader()).add(type.getName()) && needsWeaving.test(type);
    }
}
