package dev.fermata.probes.internal.jvm;

/** Tells from a class file what JDK 21 does not say of a virtual thread: which of its frames hold a monitor. */
public interface MonitorLines {
    /** For a JVM with no agent. */
    MonitorLines UNKNOWN = (frame, entering) -> -1;

    /**
     * The line at which the frame has entered a monitor that it is still inside, or else -1.
     *
     * @param entering whether the frame is being kept out of a monitor, which then does not count
     */
    int entryLineOf(StackTraceElement frame, boolean entering);
}
