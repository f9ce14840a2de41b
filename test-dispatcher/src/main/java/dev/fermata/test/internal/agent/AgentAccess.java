package dev.fermata.test.internal.agent;

import dev.fermata.internal.util.Unchecked;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Method;
import java.util.ServiceLoader;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The class that the agent defines in {@code java.lang}, through which it is reached without linking against it. */
public final class AgentAccess {
    /** An agent can come at any time, but never goes. */
    private static volatile @Nullable Class<?> found;

    private static volatile boolean attachingTried;

    private static final AtomicLong CLASSES_WHEN_WOVEN = new AtomicLong();

    private AgentAccess() {}

    /** Loads the agent, if it is not there and a provider is. */
    public static void attach(boolean forThreads) {
        // Not by whether the bridge is there: another thread may have defined it, and still be weaving.
        if (!attachingTried) {
            for (AgentAttacher attacher :
                    ServiceLoader.load(AgentAttacher.class, AgentAttacher.class.getClassLoader())) {
                attacher.ensureLoaded(forThreads);
            }
            attachingTried = true;
        }
    }

    /** Whether the JVM was started with the agent, which then is there for every test alike. */
    public static boolean cameWithTheJvm() {
        Class<?> bridge = find();
        try {
            return bridge != null && !bridge.getField("cameLate").getBoolean(null);
        } catch (ReflectiveOperationException olderAgent) {
            return true;
        }
    }

    /** Null if no agent is loaded. */
    public static @Nullable Class<?> find() {
        Class<?> bridge = found;
        if (bridge == null && (bridge = Class.forName(Object.class.getModule(), "java.lang.FermataBridge")) != null) {
            found = bridge;
        }
        return bridge;
    }

    /** Has the agent weave what it has not yet for virtual time. */
    public static void weaveForVirtualTime() {
        Class<?> bridge = timeBridge();
        long loaded = ManagementFactory.getClassLoadingMXBean().getTotalLoadedClassCount();
        if (CLASSES_WHEN_WOVEN.getAndSet(loaded) != loaded) {
            Unchecked.call(() -> bridge.getMethod("retransformed").invoke(null));
        }
    }

    /** The class that code woven for virtual time calls. */
    public static Class<?> timeBridge() {
        return weaveFor("virtualTime=true", "java.lang.FermataTimeBridge");
    }

    /** Passes the option to the agent, and returns the class that it defines for that. */
    @SuppressWarnings("unchecked") // The bridge's declaration says so.
    static Class<?> weaveFor(String option, String bridgeName) {

        attach(true);
        Class<?> bridge = find();
        if (bridge == null) {
            throw new IllegalStateException(
                    "Virtual time for threads needs the agent. Put fermata-junit on the class path, or start the JVM with -javaagent:fermata-agent.jar.");
        }
        try {
            ((Consumer<String>) bridge.getField("onLoadedAgain").get(null)).accept(option);
            return Class.forName(bridgeName, true, null);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(
                    "The agent in this JVM is too old for this test. Use the same version for all of Fermata's jars.",
                    e);
        }
    }

    public static Method timeBridgeMethod(String name, Class<?>... parameters) {
        return Unchecked.call(() -> timeBridge().getMethod(name, parameters));
    }
}
