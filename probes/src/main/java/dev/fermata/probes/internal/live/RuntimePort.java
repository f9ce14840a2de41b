package dev.fermata.probes.internal.live;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Fermata's runtime, bound by name, since an agent's copy of this class cannot link against it. */
public final class RuntimePort {
    public static final String CLASS_NAME = "dev.fermata.internal.DebugPort";

    /** Hears the runtime's events. */
    public interface Listener {
        void onEvent(String event, Object job, @Nullable Object detail);
    }

    private final Class<?> port;
    private final Method walk;
    private final Method describe;

    public RuntimePort(Class<?> port) {
        this.port = port;
        this.walk = method("walk", List.class, boolean.class, Consumer.class);
        this.describe = method("describe", Object.class);
    }

    /** Listens to the coroutines that belong to no test. */
    public void observe(Listener listener) {
        BiConsumer<String, List<Object>> bridge =
                (event, values) -> listener.onEvent(event, values.get(0), values.get(1));
        call(method("observe", BiConsumer.class), bridge);
    }

    public void recordLaunchSites() {
        call(method("recordLaunchSites"));
    }

    /** The roots of all jobs, or only of those that belong to no test. */
    public List<?> roots(boolean includingTests) {
        return (List<?>) call(method("roots", boolean.class), includingTests);
    }

    /** Visits the jobs at or under the roots, parents first. The restless are those that run or are cancelled. */
    public void walk(List<?> roots, boolean onlyRestless, Consumer<JobView> visitor) {
        Consumer<Map<String, Object>> sink = facts -> visitor.accept(new JobView(facts));
        call(walk, roots, onlyRestless, sink);
    }

    public JobView describe(Object job) {
        return new JobView(map(call(describe, job)));
    }

    public Map<String, Object> noticeBoard() {
        return map(call(method("noticeBoard")));
    }

    @SuppressWarnings("unchecked") // The port's signatures say so.
    private static Map<String, Object> map(Object value) {
        return (Map<String, Object>) value;
    }

    private Method method(String name, Class<?>... parameters) {
        try {
            return port.getMethod(name, parameters);
        } catch (NoSuchMethodException e) {
            throw new IllegalStateException(
                    "This Fermata runtime has no " + name + ". Use the same version for all of Fermata's jars.", e);
        }
    }

    private static Object call(Method method, Object... arguments) {
        try {
            return method.invoke(null, arguments);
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
