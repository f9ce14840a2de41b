package dev.fermata.test.internal.threads;

import dev.fermata.test.internal.AgentBridge;
import java.util.function.Consumer;

/** Reaches the agent, against which this module does not link. */
final class AgentLink {
    private AgentLink() {}

    /** Has the agent weave the JVM for virtual time, and returns the class that the woven code calls. */
    @SuppressWarnings("unchecked") // The bridge's declaration says so.
    static Class<?> timeBridge(String name) {
        AgentBridge.attach();
        Class<?> bridge = AgentBridge.find();
        if (bridge == null) {
            throw new IllegalStateException(
                    "Virtual time for threads needs the agent. Put fermata-junit on the class path, or start the JVM with -javaagent:fermata-agent.jar.");
        }
        try {
            ((Consumer<String>) bridge.getField("onLoadedAgain").get(null)).accept("virtualTime=true");
            return Class.forName(name, true, null);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(
                    "The agent in this JVM has no virtual time. Use the same version for all of Fermata's jars.", e);
        }
    }
}
