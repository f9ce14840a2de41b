package dev.fermata.internal;

/** Decides which launches are worth a stack trace, which costs more than all the rest of a launch. */
public final class LaunchSites {
    private static volatile boolean always = Boolean.getBoolean("fermata.launchSites");

    private LaunchSites() {}

    static void recordAlways() {
        always = true;
    }

    /** In a test, a coroutine that its maker does not wait for may leak, and the report must say where it came from. */
    public static boolean wanted(LaunchContext launchContext) {
        return always
                || (launchContext.world() != World.PROCESS
                        && (launchContext.maker() == null || launchContext.parent() != launchContext.maker()));
    }
}
