package dev.fermata.test.internal;

/** A service that can load the agent into this JVM. */
public interface AgentProvider {
    void ensureLoaded();
}
