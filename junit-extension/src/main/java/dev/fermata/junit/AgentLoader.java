package dev.fermata.junit;

import dev.fermata.agent.Agent;
import java.net.URISyntaxException;
import java.nio.file.Path;
import net.bytebuddy.agent.ByteBuddyAgent;

/** Loads the agent's hooks into the JVM that runs the tests, so that nobody needs a flag. */
final class AgentLoader {
    private static boolean tried;

    private AgentLoader() {}

    static synchronized void ensureLoaded() {
        if (tried) {
            return;
        }
        tried = true;
        if (isLoaded()) {
            return;
        }
        try {
            Agent.agentmain("hooksOnly=true", ByteBuddyAgent.install());
        } catch (RuntimeException | LinkageError refused) {
            System.err.println(
                    "[fermata] The agent could not attach to this JVM, so blocking calls are not detected. Everything else works. To turn detection on, start the tests with -javaagent:"
                            + agentJar() + " (" + refused + ")");
        }
    }

    private static boolean isLoaded() {
        try {
            Class.forName("java.lang.FermataBridge", false, null);
            return true;
        } catch (ClassNotFoundException absent) {
            return false;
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
