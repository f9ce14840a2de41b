package dev.fermata.agent;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.probes.internal.output.ToolWarnings;
import java.lang.instrument.Instrumentation;
import org.jspecify.annotations.Nullable;

/** The JVM's way in. Nothing is ever thrown from here: a fault of the agent's must not stop its host. */
public final class Agent {
    private Agent() {}

    /** Called by the JVM for {@code -javaagent}. */
    public static void premain(@Nullable String options, Instrumentation instrumentation) {
        start(requireNonNullElse(options, ""), instrumentation, false);
    }

    /** Called by the JVM when the agent is attached to a program that runs already. */
    public static void agentmain(@Nullable String options, Instrumentation instrumentation) {
        start(requireNonNullElse(options, ""), instrumentation, true);
    }

    private static synchronized void start(String options, Instrumentation instrumentation, boolean late) {
        try {
            BridgeInstaller earlier = BridgeInstaller.find();
            if (earlier != null) {
                earlier.loadAgain(options);
            } else {
                new Installation(instrumentation, BridgeInstaller.define(instrumentation), late).install(options);
            }
        } catch (Throwable failure) {
            ToolWarnings.once("The agent could not start, so blocking calls are not reported: " + failure);
        }
    }
}
