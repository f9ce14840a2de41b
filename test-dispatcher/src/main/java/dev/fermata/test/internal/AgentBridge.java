package dev.fermata.test.internal;

import org.jspecify.annotations.Nullable;

/** The class that the agent defines in {@code java.lang}, through which it is reached without linking against it. */
public final class AgentBridge {
    private AgentBridge() {}

    /** Null if no agent is loaded. */
    public static @Nullable Class<?> find() {
        return Class.forName(Object.class.getModule(), "java.lang.FermataBridge");
    }
}
