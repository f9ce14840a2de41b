package dev.fermata.internal;

/** Decides which launches are worth a stack trace, which costs more than all the rest of a launch. */
final class LaunchSites {
    private static volatile boolean always = Boolean.getBoolean("fermata.launchSites");

    private LaunchSites() {}

    static void recordAlways() {
        always = true;
    }

    /** In a test, a coroutine that its maker does not wait for may leak, and the report must say where it came from. */
    static boolean wanted(Lineage lineage) {
        return always
                || (lineage.world() != World.PROCESS
                        && (lineage.maker() == null || lineage.parent() != lineage.maker()));
    }
}
