package dev.fermata.junit.internal;

import dev.fermata.agent.Agent;
import dev.fermata.internal.engine.Engine;
import dev.fermata.test.internal.agent.AgentAccess;
import dev.fermata.test.internal.agent.AgentAttacher;
import java.net.URISyntaxException;
import java.nio.file.Path;
import net.bytebuddy.agent.ByteBuddyAgent;

/** Loads the agent's hooks into the JVM that runs the tests, so that nobody needs a flag. */
public final class ByteBuddyAttacher implements AgentAttacher {
    private static boolean tried;

    /** Also a service, through which {@code VirtualTime.run} finds it. */
    public ByteBuddyAttacher() {}

    @Override
    public void ensureLoaded() {
        loadOnce();
    }

    public static synchronized void loadOnce() {
        if (tried) {
            return;
        }
        tried = true;
        if (AgentAccess.find() != null) {
            return;
        }
        Engine.chooseBeforeAttaching();
        try {
            Agent.agentmain("hooksOnly=true", ByteBuddyAgent.install());
        } catch (RuntimeException | LinkageError refused) {
            System.err.println(
                    "[fermata] The agent could not attach to this JVM, so blocking calls are not detected. Everything else works. To turn detection on, start the tests with -javaagent:"
                            + agentJar() + " (" + refused + ")");
        }
    }

    private static String agentJar() {
        try {
            return Path.of(Agent.class
                            .getProtectionDomain()
                            .getCodeSource()
                            .getLocation()
                            .toURI())
                    .toString();
        } catch (URISyntaxException | RuntimeException | LinkageError unknown) {
            return "fermata-agent.jar";
        }
    }
}
