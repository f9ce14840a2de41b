package dev.fermata.probes.internal.output;

import dev.fermata.internal.threads.DaemonThreads;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;

/** Runs actions when the JVM exits. */
final class ShutdownHooks {
    /** The JDK runs its own ten slots in order. The program's hooks are all in the second, and those after the third are free. */
    private static final int LAST_SLOT = 9;

    private static final int FIRST_FREE_SLOT = 3;

    private ShutdownHooks() {}

    /** Beside the program's own hooks, so it runs even if one of those hangs. It does nothing once the exit has begun. */
    static void addBesideThePrograms(Runnable action) {
        try {
            Runtime.getRuntime().addShutdownHook(DaemonThreads.createService("fermata-exit", action));
        } catch (IllegalStateException exiting) {
            // It is too late.
        }
    }

    /** Once the program's own hooks have ended. Returns false if that cannot be had, as without {@code java.lang} open. */
    static boolean addAfterThePrograms(Runnable action) {
        try {
            Method add = Class.forName("java.lang.Shutdown")
                    .getDeclaredMethod("add", int.class, boolean.class, Runnable.class);
            for (int slot = LAST_SLOT; slot >= FIRST_FREE_SLOT && add.trySetAccessible(); slot--) {
                try {
                    add.invoke(null, slot, true, action);
                    return true;
                } catch (InvocationTargetException taken) {
                    // Another copy of this class has that slot.
                }
            }
            return false;
        } catch (ReflectiveOperationException otherJdk) {
            return false;
        }
    }
}
