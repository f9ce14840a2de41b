package dev.fermata.test.internal;

import org.jspecify.annotations.Nullable;

/** The class that the agent defines in {@code java.lang}, through which it is reached without linking against it. */
public final class AgentBridge {
    /** An agent can come at any time, but never goes. */
    private static volatile @Nullable Class<?> found;

    private AgentBridge() {}

    /** Null if no agent is loaded. */
    public static @Nullable Class<?> find() {
        Class<?> bridge = found;
        if (bridge == null && (bridge = Class.forName(Object.class.getModule(), "java.lang.FermataBridge")) != null) {
            found = bridge;
        }
        return bridge;
    }
}
