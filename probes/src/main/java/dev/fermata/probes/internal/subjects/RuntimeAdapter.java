package dev.fermata.probes.internal.subjects;

import dev.fermata.probes.internal.model.CoroutineEntry;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Shows one runtime's coroutines to the rules and to dumps. A subclass has all that differs between runtimes. It binds to a
 * port by name, since an agent's copy of this class cannot link against one.
 */
public abstract class RuntimeAdapter {
    /** Hears the runtime's events. */
    public interface Listener {
        void onEvent(String event, Object job, @Nullable Object detail);
    }

    private final Class<?> port;

    /** Null if the port's methods are static. */
    private final @Nullable Object instance;

    private final long idOffset;
    private final Method walk;
    private final Method roots;
    private final Method describe;

    /** Threads that race to set it find equal ones. */
    private volatile @Nullable Method record;

    RuntimeAdapter(Class<?> port, @Nullable Object instance, int place) {
        this.port = port;
        this.instance = instance;
        this.idOffset = place * CoroutineEntry.ID_RANGE;
        this.walk = method("walk", List.class, boolean.class, Consumer.class);
        this.roots = method("roots", boolean.class);
        this.describe = method("describe", Object.class);
    }

    /** The stack of the calling subject. */
    public abstract List<String> callingStack();

    /** Whether {@link #callingStack} depends on the calling thread's frames alone, and on none in the heap. */
    public boolean keepsStacksOnThreads() {
        return true;
    }

    /** Whether a coroutine's thread is its own for life, as against a dispatcher's. */
    public boolean givesEachItsThread() {
        return false;
    }

    /** A thread's frames, with the lines that the source has where this runtime's compiler has made up others. */
    public StackTraceElement[] withRealLines(StackTraceElement[] frames, Thread thread) {
        return frames;
    }

    /** The remedy, in the words of this runtime's language. */
    public abstract String word(Remedy remedy);

    /** The remedy for a blocking call of this subject's. */
    public String wordFor(Remedy remedy, Subject subject, List<String> stack) {
        return word(remedy);
    }

    /** Whether a blocking call with this stack is how the runtime itself works. */
    public boolean isOwnDoing(String sort, List<String> stack) {
        return false;
    }

    /** Listens to the coroutines that belong to no test, or for a test's own port to that test's. */
    public void observe(Listener listener) {
        BiConsumer<String, List<Object>> bridge =
                (event, values) -> listener.onEvent(event, values.get(0), values.get(1));
        call(method("observe", BiConsumer.class), bridge);
    }

    public void recordLaunchSites() {
        call(method("recordLaunchSites"));
    }

    /**
     * Sends the events of the coroutines that {@link #observe} covers to a {@link Recorder}'s source. Null ends that.
     *
     * @return false if the runtime is of a release that has no events
     */
    public boolean record(@Nullable Consumer<@Nullable Object[]> source) {
        try {
            if (record == null) {
                record = port.getMethod("record", Consumer.class);
            }
            call(record, new @Nullable Object[] {source});
            return true;
        } catch (NoSuchMethodException olderRuntime) {
            return false;
        }
    }

    /** What its ids are moved up by. */
    public long idOffset() {
        return idOffset;
    }

    /** The roots of all jobs, or only of those that {@link #observe} covers. */
    public List<?> roots(boolean all) {
        return (List<?>) call(roots, all);
    }

    /** Visits the jobs at or under the roots. The restless are those that run or are cancelled. */
    public void walk(List<?> from, boolean onlyRestless, Consumer<Subject> visitor) {
        Consumer<Map<String, Object>> sink = facts -> visitor.accept(new Subject(facts, idOffset));
        call(walk, from, onlyRestless, sink);
    }

    public Subject describe(Object job) {
        return new Subject(map(call(describe, job)), idOffset);
    }

    @SuppressWarnings("unchecked") // The port's signatures say so.
    static Map<String, Object> map(Object value) {
        return (Map<String, Object>) value;
    }

    final Method method(String name, Class<?>... parameters) {
        try {
            return port.getMethod(name, parameters);
        } catch (NoSuchMethodException e) {
            throw new IllegalStateException(
                    "This Fermata runtime has no " + name + ". Use the same version for all of Fermata's jars.", e);
        }
    }

    final Object call(Method method, @Nullable Object... arguments) {
        try {
            return method.invoke(instance, arguments);
        } catch (InvocationTargetException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException failure ? failure : new IllegalStateException(e.getCause());
        } catch (IllegalAccessException e) {
            throw new IllegalStateException(e);
        }
    }
}
