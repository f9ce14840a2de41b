package dev.fermata.junit.internal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.fermata.internal.World;
import dev.fermata.internal.threads.DaemonThreads;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/**
 * Loads and verifies the classes of a first run on another core, while the test's thread attaches the agent. It initialises
 * none, so it changes only when the work is done. The lists are in the order of need, and {@code FirstRunIT} keeps them current.
 */
final class ClassPrefetcher implements Runnable {
    private static final long STOP_MILLIS = 1000;

    private final boolean forThreads;
    private final ClassLoader loader = ClassPrefetcher.class.getClassLoader();
    private @Nullable Thread thread;
    private volatile boolean stopped;

    ClassPrefetcher(boolean forThreads) {
        this.forThreads = forThreads;
    }

    void start() {
        // A loader with one lock would only make the two threads wait for each other.
        if (Runtime.getRuntime().availableProcessors() < 2
                || loader == null
                || !loader.isRegisteredAsParallelCapable()) {
            return;
        }
        // The agent finds the runtime by this class, and would miss one that is half loaded at that moment.
        prefetch(World.class.getName());
        thread = DaemonThreads.createService("fermata-prefetcher", this);
        thread.start();
    }

    /** No run may begin before this returns: one of its threads that waited for a class here would lose its turn. */
    void stop() {
        stopped = true;
        try {
            if (thread != null) {
                thread.join(STOP_MILLIS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void run() {
        prefetchList("first-run.classlist");
        if (forThreads) {
            prefetchList("first-run-with-threads.classlist");
        }
    }

    private void prefetchList(String resource) {
        try (InputStream in = ClassPrefetcher.class.getResourceAsStream(resource)) {
            for (String line : (in == null ? "" : new String(in.readAllBytes(), US_ASCII)).split("\n", -1)) {
                if (stopped) {
                    return;
                }
                prefetch(line.strip());
            }
        } catch (IOException unreadable) {
            // Each class is then loaded when it is needed.
        }
    }

    private void prefetch(String name) {
        try {
            // HotSpot links a class, and so verifies it, before it lists any members.
            var unused = Class.forName(name, false, loader).getConstructors();
        } catch (ClassNotFoundException | LinkageError absent) {
            // Whoever needs the class will be told.
        }
    }
}
