package dev.fermata.internal;

import org.jspecify.annotations.Nullable;

/** Hears what happens to the coroutines of one {@link World}. Only JDK types cross it, so that an agent can listen. */
@FunctionalInterface
public interface DebugListener {
    /**
     * Called on the thread where it happened, with no lock held. It must not throw.
     *
     * @param event the name of an {@link DebugEvent}
     * @param job a handle to pass to {@link DebugPort}
     */
    void observe(String event, Object job, @Nullable Object detail);
}
