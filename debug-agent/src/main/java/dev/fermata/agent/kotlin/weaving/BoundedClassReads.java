package dev.fermata.agent.kotlin.weaving;

import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.internal.threads.DaemonThreads;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Reads class files through the program's loaders, whose locks may be what it hangs at. So another thread reads, and is waited for only so long. */
final class BoundedClassReads {
    private static final long LIMIT_MILLIS = 1000;

    /** The reader that each loader has kept waiting. Guarded by itself. */
    private final Map<ClassLoader, Thread> overdue = new WeakHashMap<>();

    /** Empty if the loader has no such class, and null if it has not answered. */
    byte @Nullable [] read(String internalName, ClassLoader loader) {
        synchronized (overdue) {
            Thread earlier = overdue.get(loader);
            if (earlier != null && earlier.isAlive()) {
                return null;
            }
            overdue.remove(loader);
        }
        AtomicReference<byte @Nullable []> answer = new AtomicReference<>();
        Thread reader = DaemonThreads.createService("fermata-class-reader", () -> {
            byte[] bytes = ClassFiles.bytesOf(internalName, loader);
            answer.set(bytes == null ? new byte[0] : bytes);
        });
        try {
            reader.start();
            reader.join(LIMIT_MILLIS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } catch (OutOfMemoryError noThread) {
            return null;
        }
        if (reader.isAlive()) {
            synchronized (overdue) {
                overdue.put(loader, reader);
            }
        }
        return answer.get();
    }
}
