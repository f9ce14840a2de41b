package dev.fermata.test.internal.jdk;

import java.security.CodeSource;

/** Where a class comes from. */
public final class ClassOrigins {
    private ClassOrigins() {}

    /** While its tests run, a project's own classes are in folders, and its libraries in jars. */
    public static boolean isInJar(Class<?> type) {
        CodeSource source = type.getProtectionDomain().getCodeSource();
        return source != null
                && source.getLocation() != null
                && source.getLocation().getPath().contains(".jar");
    }
}
