package benchmarks.programs;

import dev.fermata.test.VirtualTime;
import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import reactor.blockhound.BlockHound;

/** Prints the milliseconds of a tool's first use, in a JVM that has loaded as many classes as a large test suite does. */
public final class FirstUse {
    private static final int CLASSES = 5000;

    private FirstUse() {}

    public static void main(String[] arguments) throws IOException, InterruptedException {
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
            if (entry.endsWith(".jar") && !entry.contains("fermata") && !entry.contains("blockhound")) {
                loadFrom(entry);
            }
        }
        if (lacksClasses()) {
            throw new IllegalStateException("The class path has fewer than " + CLASSES + " classes");
        }
        long start = System.nanoTime();
        if (arguments[0].equals("BlockHound")) {
            BlockHound.install();
        } else {
            VirtualTime.run(() -> Thread.sleep(1000));
        }
        System.out.println((System.nanoTime() - start) / 1e6);
    }

    private static boolean lacksClasses() {
        return ManagementFactory.getClassLoadingMXBean().getLoadedClassCount() < CLASSES;
    }

    private static void loadFrom(String jar) throws IOException {
        try (JarFile file = new JarFile(jar)) {
            file.stream()
                    .map(JarEntry::getName)
                    .filter(name -> name.endsWith(".class") && !name.contains("-"))
                    .takeWhile(name -> lacksClasses())
                    .forEach(name ->
                            load(name.substring(0, name.lastIndexOf('.')).replace('/', '.')));
        }
    }

    private static void load(String name) {
        try {
            Class.forName(name, false, FirstUse.class.getClassLoader());
        } catch (ClassNotFoundException | LinkageError optionalDependency) {
            // Any others will do.
        }
    }
}
