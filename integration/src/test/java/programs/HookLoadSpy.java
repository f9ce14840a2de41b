package programs;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.ProtectionDomain;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** An agent that lists, in the file that it is given, each class outside the JDK that a hook on a blocking call has loaded. */
public final class HookLoadSpy extends Thread implements ClassFileTransformer {
    private final List<String> loaded = new CopyOnWriteArrayList<>();
    private final Path file;

    private HookLoadSpy(Path file) {
        this.file = file;
    }

    public static void premain(String file, Instrumentation instrumentation) {
        HookLoadSpy spy = new HookLoadSpy(Path.of(file));
        isInHook();
        Runtime.getRuntime().addShutdownHook(spy);
        instrumentation.addTransformer(spy);
    }

    private static boolean isInHook() {
        for (StackTraceElement frame : new Throwable().getStackTrace()) {
            if (frame.getClassName().equals("java.lang.FermataBridge")
                    && List.of("enter", "exit").contains(frame.getMethodName())) {
                return true;
            }
        }
        return false;
    }

    @Override
    public byte[] transform(ClassLoader loader, String name, Class<?> again, ProtectionDomain domain, byte[] bytes) {
        if (loader != null
                && loader != ClassLoader.getPlatformClassLoader()
                && !name.startsWith("jdk/")
                && isInHook()) {
            loaded.add(name);
        }
        return null;
    }

    @Override
    public void run() {
        try {
            Files.write(file, List.copyOf(loaded));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
