package dev.fermata.test.internal.threads;

import java.util.ServiceLoader;
import java.util.function.Consumer;

/** Reaches the agent, against which this module does not link. */
final class AgentLink {
    private AgentLink() {}

    /** Has the agent weave the JVM for virtual time, and returns the class that the woven code calls. */
    @SuppressWarnings("unchecked") // The bridge's declaration says so.
    static Class<?> timeBridge(String name) {
        ServiceLoader.load(AgentProvider.class, AgentProvider.class.getClassLoader())
                .forEach(AgentProvider::ensureLoaded);
        try {
            ((Consumer<String>) Class.forName("java.lang.FermataBridge", true, null)
                            .getField("onLoadedAgain")
                            .get(null))
                    .accept("virtualTime=true");
            return Class.forName(name, true, null);
        } catch (ReflectiveOperationException absent) {
            throw new IllegalStateException(
                    "Virtual time for threads needs the agent. Put fermata-junit on the class path, or start the JVM with -javaagent:fermata-agent.jar.",
                    absent);
        }
    }
}
