package dev.fermata.junit.internal;

import dev.fermata.agent.Agent;
import dev.fermata.internal.engine.Engine;
import dev.fermata.test.internal.agent.AgentAccess;
import dev.fermata.test.internal.agent.AgentAttacher;
import java.io.File;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.net.URISyntaxException;
import java.nio.file.Path;
import net.bytebuddy.agent.ByteBuddyAgent;
import net.bytebuddy.agent.Installer;
import org.jspecify.annotations.Nullable;

/** Loads the agent's hooks into the JVM that runs the tests, so that nobody needs a flag. */
public final class ByteBuddyAttacher implements AgentAttacher {
    private static boolean tried;

    /** Also a service, through which {@code VirtualTime.run} finds it. */
    public ByteBuddyAttacher() {}

    @Override
    public void ensureLoaded(boolean forThreads) {
        loadOnce(forThreads);
    }

    public static synchronized void loadOnce(boolean forThreads) {
        if (tried) {
            return;
        }
        tried = true;
        if (AgentAccess.find() != null) {
            return;
        }
        Engine.chooseBeforeAttaching();
        try {
            Agent.agentmain("hooksOnly=true", forThreads ? throughOwnSocket() : ByteBuddyAgent.install());
        } catch (RuntimeException | LinkageError refused) {
            System.err.println(
                    "[fermata] The agent could not attach to this JVM, so blocking calls are not detected. Everything else works. To turn detection on, start the tests with -javaagent:"
                            + jarOf(Agent.class, "fermata-agent.jar") + " (" + refused + ")");
        }
    }

    /**
     * Loads Byte Buddy's own agent, which Mockito and others then find there. A socket initialises the JDK's networking, which reads its properties once.
     * So this is not for tests that may yet set them.
     */
    private static Instrumentation throughOwnSocket() {
        Instrumentation found = installed();
        if (found == null) {
            try {
                String jar = jarOf(Installer.class, "");
                if (jar.contains("byte-buddy-agent") && jar.endsWith(".jar")) {
                    OwnAttachSocket.tryToLoad(new File(jar));
                }
            } catch (IOException | RuntimeException | LinkageError unavailable) {
                // Byte Buddy's own way works on every system, and says what is wrong if it does not.
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
            found = installed();
        }
        return found != null ? found : ByteBuddyAgent.install();
    }

    /** The JVM starts an agent in the system class loader, which need not be ours. */
    private static @Nullable Instrumentation installed() {
        try {
            return (Instrumentation) Class.forName(Installer.class.getName(), true, ClassLoader.getSystemClassLoader())
                    .getMethod("getInstrumentation")
                    .invoke(null);
        } catch (ReflectiveOperationException notYet) {
            return null;
        }
    }

    private static String jarOf(Class<?> type, String ifUnknown) {
        try {
            return Path.of(type.getProtectionDomain()
                            .getCodeSource()
                            .getLocation()
                            .toURI())
                    .toString();
        } catch (URISyntaxException | RuntimeException | LinkageError unknown) {
            return ifUnknown;
        }
    }
}
