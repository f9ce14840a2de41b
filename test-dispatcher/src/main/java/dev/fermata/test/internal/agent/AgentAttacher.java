package dev.fermata.test.internal.agent;

/** A service that can load the agent into this JVM. */
public interface AgentAttacher {
    void ensureLoaded();
}
