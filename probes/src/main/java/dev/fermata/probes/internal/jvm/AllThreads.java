package dev.fermata.probes.internal.jvm;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.threads.DaemonThreads;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The threads of this JVM, found without stopping any. */
@SuppressWarnings("deprecation") // The replacement for getId is newer than Java 17.
public final class AllThreads {
    public static final boolean HAS_VIRTUAL = Runtime.version().feature() >= 21;

    private AllThreads() {}

    /** Virtual ones are among them only with the agent, and only if the JDK tracks them, as it does by default. */
    public static List<Thread> list() {
        List<Thread> threads = new ArrayList<>(DaemonThreads.allPlatformThreads());
        if (HAS_VIRTUAL && JdkMembers.canOpen()) {
            // Asking each container for its children would read the whole registry each time.
            Class<?> registry = JdkMembers.type("jdk.internal.vm.ThreadContainers");
            addVirtual(JdkMembers.invoke(JdkMembers.method(registry, "root"), null), threads);
            for (Object entry : (Set<?>) requireNonNull(JdkMembers.getStatic(registry, "CONTAINER_REGISTRY"))) {
                addVirtual(((Reference<?>) entry).get(), threads);
            }
            // A structured task scope is known only to the thread that owns it. The list grows meanwhile.
            Class<?> container = JdkMembers.type("jdk.internal.vm.ThreadContainer");
            for (int i = 0; i < threads.size(); i++) {
                for (Object scope = JdkMembers.peek(threads.get(i), "headStackableScopes");
                        scope != null;
                        scope = JdkMembers.peek(scope, "previous")) {
                    addVirtual(container.isInstance(scope) ? scope : null, threads);
                }
            }
        }
        return threads;
    }

    private static void addVirtual(@Nullable Object container, List<Thread> threads) {
        if (container != null) {
            JdkMembers.<Stream<Thread>>call(container, "threads")
                    .filter(AllThreads::isVirtual)
                    .forEach(threads::add);
        }
    }

    public static boolean isVirtual(Thread thread) {
        return thread.getClass().getName().equals("java.lang.VirtualThread");
    }

    /** Null unless it is virtual and mounted. */
    static @Nullable Thread carrierOf(Thread thread) {
        return isVirtual(thread) ? (Thread) JdkMembers.peek(thread, "carrierThread") : null;
    }

    /** In a dump. It is negative, since coroutines have the others. */
    public static long idOf(Thread thread) {
        return -thread.getId();
    }
}
