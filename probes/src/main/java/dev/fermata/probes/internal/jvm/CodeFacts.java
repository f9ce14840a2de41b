package dev.fermata.probes.internal.jvm;

import org.jspecify.annotations.Nullable;

/** What class files tell where the JVM does not. Only the agent can read them, and without it nothing is known. */
public interface CodeFacts {
    CodeFacts UNKNOWN = new CodeFacts() {};

    /**
     * The line at which the frame has entered a monitor that it is still inside, or else -1.
     *
     * @param entering whether the frame is being kept out of a monitor, which then does not count
     */
    default int monitorLineOf(StackTraceElement frame, boolean entering) {
        return -1;
    }

    /** The task, as {@code Class.method}, if the one future that the frame's method can be waiting for is of a task that it has started itself. */
    default @Nullable String taskAwaitedBy(StackTraceElement frame) {
        return null;
    }

    /** Whether the code of a task or a lambda itself calls a method of this name. */
    default boolean calls(Class<?> task, String method) {
        return false;
    }
}
