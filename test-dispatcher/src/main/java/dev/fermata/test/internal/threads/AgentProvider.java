package dev.fermata.test.internal.threads;

/** A service that can load the agent into this JVM. */
public interface AgentProvider {
    void ensureLoaded();
}
