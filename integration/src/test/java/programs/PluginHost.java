package programs;

import java.lang.ref.WeakReference;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;

/** Runs a Kotlin program in class loaders of its own, as an application server would, and then waits until they are collected. */
public final class PluginHost {
    private PluginHost() {}

    /** Takes the program's folder, the folder of its libraries, and whether the standard library is in a loader that the copies share. */
    public static void main(String[] arguments) throws Exception {
        List<URL> shared = new ArrayList<>();
        List<URL> own = new ArrayList<>(List.of(Path.of(arguments[0]).toUri().toURL()));
        try (Stream<Path> jars = Files.list(Path.of(arguments[1]))) {
            for (Path jar : jars.toList()) {
                (Boolean.parseBoolean(arguments[2]) && jar.toString().contains("stdlib") ? shared : own)
                        .add(jar.toUri().toURL());
            }
        }
        ClassLoader parent = new URLClassLoader(shared.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
        List<WeakReference<?>> loaders = List.of(deploy(own, parent), deploy(own, parent));
        while (loaders.stream().anyMatch(loader -> !loader.refersTo(null))) {
            System.gc();
        }
    }

    private static WeakReference<?> deploy(List<URL> path, ClassLoader parent) throws Exception {
        try (URLClassLoader loader = new URLClassLoader(path.toArray(URL[]::new), parent)) {
            Method main = loader.loadClass("kotlinprograms.Plugin").getMethod("main", String[].class);
            // On a thread that ends, since kotlinx keeps its event loop in a thread-local.
            FutureTask<?> run = new FutureTask<>(() -> main.invoke(null, (Object) new String[0]));
            new Thread(run).start();
            run.get();
            return new WeakReference<>(loader);
        }
    }
}
