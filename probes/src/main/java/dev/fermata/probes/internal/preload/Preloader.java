package dev.fermata.probes.internal.preload;

/**
 * Loads beforehand the classes that a hook needs. A hook may run under the lock of a jar, where loading a class could deadlock
 * with another thread that is loading the same one.
 */
public final class Preloader {
    private Preloader() {}

    /** Loads and initialises the classes, with those nested in them. */
    public static void load(Class<?>... needed) {
        for (Class<?> host : needed) {
            for (Class<?> type : host.getNestMembers()) {
                try {
                    Class.forName(type.getName(), true, type.getClassLoader());
                } catch (ClassNotFoundException impossible) {
                    throw new LinkageError(type.getName(), impossible);
                }
            }
        }
    }
}
