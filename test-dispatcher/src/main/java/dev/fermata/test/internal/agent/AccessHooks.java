package dev.fermata.test.internal.agent;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.util.Unchecked;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Method;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/** The agent's hooks on fields, arrays and calls. Nothing is woven until this class is first used. */
public final class AccessHooks {
    // What the lower half of a listener's number means, if it is negative. The agent's {@code AccessBridge} has the
    // same.
    public static final int VALUE = -2;
    public static final int RETURNED = -3;
    public static final int ONCE_ONLY_BEGINS = -4;
    public static final int ONCE_ONLY_ENDS = -5;

    private static final Class<?> BRIDGE = AgentAccess.weaveFor("accesses=true", "java.lang.FermataAccessBridge");
    private static final Method COUNT =
            Unchecked.call(() -> BRIDGE.getMethod("countExplorers", int.class, boolean.class));
    private static final Method DESCRIBE = Unchecked.call(() -> BRIDGE.getMethod("describeSite", int.class));
    private static final Runnable CATCH_UP =
            (Runnable) Unchecked.call(() -> BRIDGE.getField("catchUp").get(null));
    private static final Method LISTEN =
            Unchecked.call(() -> BRIDGE.getMethod("setListener", Thread.class, ObjLongConsumer.class));

    /** Guarded by the class, which also keeps a second run from starting while the first one weaves. */
    private static long classesWhenWoven;

    private AccessHooks() {}

    /** Turns the hooks on until the handle is disposed. */
    public static synchronized DisposableHandle open(boolean withValues) {
        Unchecked.call(() -> COUNT.invoke(null, 1, withValues));
        DisposableHandle closing = () -> Unchecked.call(() -> COUNT.invoke(null, -1, withValues));
        long loaded = ManagementFactory.getClassLoadingMXBean().getTotalLoadedClassCount();
        if (loaded != classesWhenWoven) {
            try {
                CATCH_UP.run();
            } catch (RuntimeException | Error failure) {
                closing.dispose();
                throw failure;
            }
            classesWhenWoven = loaded;
        }
        return closing;
    }

    public static String describeSite(int number) {
        return (String) Unchecked.call(() -> DESCRIBE.invoke(null, number));
    }

    /** Null stops the listening. */
    public static void listen(Thread thread, @Nullable ObjLongConsumer<@Nullable Object> listener) {
        Unchecked.<@Nullable Object>call(() -> LISTEN.invoke(null, thread, listener));
    }
}
