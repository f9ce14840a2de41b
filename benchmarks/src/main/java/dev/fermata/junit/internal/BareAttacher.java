package dev.fermata.junit.internal;

import java.io.File;
import java.lang.instrument.Instrumentation;
import java.lang.reflect.Field;
import net.bytebuddy.agent.Installer;

/** Attaches an empty agent in our quickest way. It is in this package to reach that. */
public final class BareAttacher {
    private BareAttacher() {}

    public static Instrumentation attach() throws Exception {
        OwnAttachSocket.tryToLoad(
                jarOf(Installer.class), jarOf(OwnAttachSocket.class).getPath());
        Field instrumentation = Installer.class.getDeclaredField("instrumentation");
        instrumentation.setAccessible(true);
        return (Instrumentation) instrumentation.get(null);
    }

    private static File jarOf(Class<?> type) throws Exception {
        return new File(type.getProtectionDomain().getCodeSource().getLocation().toURI());
    }
}
