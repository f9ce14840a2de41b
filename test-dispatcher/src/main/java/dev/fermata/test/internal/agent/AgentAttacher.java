package dev.fermata.test.internal.agent;

/** A service that can load the agent into this JVM. */
public interface AgentAttacher {
    /** Pass true if a run with threads follows, which starts the JDK's networking in any case. */
    void ensureLoaded(boolean forThreads);
}
