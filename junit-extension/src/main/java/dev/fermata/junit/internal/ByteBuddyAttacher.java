package dev.fermata.junit.internal;

import dev.fermata.agent.Agent;
import dev.fermata.internal.engine.Engine;
import dev.fermata.test.internal.agent.AgentAccess;
import dev.fermata.test.internal.agent.AgentAttacher;
import java.io.File;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.lang.reflect.Field;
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
        ClassPrefetcher prefetcher = new ClassPrefetcher(forThreads);
        try {
            prefetcher.start();
            Agent.agentmain(forThreads ? "virtualTime=true" : "hooksOnly=true", instrumentation(forThreads));
        } catch (RuntimeException | LinkageError refused) {
            System.err.println(
                    "[fermata] The agent could not attach to this JVM, so blocking calls are not detected. Everything else works. To turn detection on, start the tests with -javaagent:"
                            + jarOf(Agent.class, "fermata-agent.jar") + " (" + refused + ")");
        } finally {
            prefetcher.stop();
        }
    }

    /** Loads Byte Buddy's own agent, which Mockito and others then find there. Weaving for threads initialises the JDK's networking anyway. */
    private static Instrumentation instrumentation(boolean forThreads) {
        Instrumentation found = installed();
        if (found == null) {
            try {
                String jar = jarOf(Installer.class, "");
                if (jar.contains("byte-buddy-agent") && jar.endsWith(".jar")) {
                    OwnAttachSocket.tryToLoad(new File(jar), forThreads ? null : jarOf(OwnAttachSocket.class, ""));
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
            // Its getter looks for a security manager by reflection, which takes longer than the attaching.
            Field field = Class.forName(Installer.class.getName(), true, ClassLoader.getSystemClassLoader())
                    .getDeclaredField("instrumentation");
            return (Instrumentation)
                    (field.trySetAccessible()
                            ? field.get(null)
                            : field.getDeclaringClass()
                                    .getMethod("getInstrumentation")
                                    .invoke(null));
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
