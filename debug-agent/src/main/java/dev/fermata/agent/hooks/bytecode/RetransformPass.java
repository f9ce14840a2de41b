package dev.fermata.agent.hooks.bytecode;

import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Retransforms the loaded classes that some weavers want. Those that come together share a pass, since each pass stops the JVM,
 * and takes every class through every weaver. It is confined to one thread.
 */
public final class RetransformPass {
    private final Instrumentation instrumentation;
    private final List<Predicate<Class<?>>> weavers = new ArrayList<>();
    private @Nullable Map<Class<?>, Throwable> refused;
    private boolean foundAny;

    public RetransformPass(Instrumentation instrumentation) {
        this.instrumentation = instrumentation;
    }

    /** The test is asked once about each class that can be changed. If it throws, the weaver gets the class to look for itself. */
    public RetransformPass include(Predicate<Class<?>> wanted) {
        weavers.add(wanted);
        return this;
    }

    /**
     * Only the first call does the work. Each returns the classes that the JVM has refused, such as one that cannot be linked, and
     * so cannot run either. It never throws.
     */
    public Map<Class<?>, Throwable> run() {
        if (refused == null) {
            refused = new HashMap<>();
            List<Class<?>> batch = new ArrayList<>();
            for (Class<?> type : instrumentation.getAllLoadedClasses()) {
                if (!type.isArray() && !type.isHidden() && isWanted(type) && instrumentation.isModifiableClass(type)) {
                    batch.add(type);
                }
            }
            foundAny = !batch.isEmpty();
            if (foundAny) {
                retransform(batch, refused);
            }
        }
        return refused;
    }

    boolean hasFoundAny() {
        return foundAny;
    }

    private boolean isWanted(Class<?> type) {
        boolean wanted = false;
        for (Predicate<Class<?>> weaver : weavers) {
            try {
                wanted |= weaver.test(type);
            } catch (RuntimeException unreadable) {
                wanted = true;
            }
        }
        return wanted;
    }

    /** One class that is refused fails its whole batch, so that is halved until the class stands alone. */
    private void retransform(List<Class<?>> batch, Map<Class<?>, Throwable> refusals) {
        try {
            instrumentation.retransformClasses(batch.toArray(new Class<?>[0]));
        } catch (UnmodifiableClassException | RuntimeException | LinkageError | InternalError refusal) {
            if (batch.size() == 1) {
                refusals.put(batch.get(0), refusal);
            } else {
                retransform(batch.subList(0, batch.size() / 2), refusals);
                retransform(batch.subList(batch.size() / 2, batch.size()), refusals);
            }
        }
    }
}
