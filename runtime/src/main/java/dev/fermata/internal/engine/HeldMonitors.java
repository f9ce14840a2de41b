package dev.fermata.internal.engine;

/**
 * Keeps a carrier's monitors from going to the virtual thread that it mounts.
 *
 * <p>HotSpot lists a thread's uncontended monitors in a stack of eight, and moves that whole stack into a virtual thread
 * that yields, since the JDK's own carriers hold none. When the stack is full, the oldest entry is turned into a monitor
 * that records its owner. So taking eight more empties it. {@link MountedSelfTest} proves that this works on the JVM at hand.
 */
final class HeldMonitors {
    private static final int LOCK_STACK_SIZE = 8;

    /** One set for each thread, so that none is ever contended. */
    private static final ThreadLocal<Object[]> FILLERS = ThreadLocal.withInitial(HeldMonitors::newFillers);

    private HeldMonitors() {}

    private static Object[] newFillers() {
        Object[] fillers = new Object[LOCK_STACK_SIZE];
        for (int i = 0; i < fillers.length; i++) {
            fillers[i] = new Object();
        }
        return fillers;
    }

    static void bindToCallingThread() {
        enterAll(FILLERS.get(), 0);
    }

    private static void enterAll(Object[] fillers, int from) {
        if (from < fillers.length) {
            synchronized (fillers[from]) {
                enterAll(fillers, from + 1);
            }
        }
    }
}
