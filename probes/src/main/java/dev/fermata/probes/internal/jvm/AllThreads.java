package dev.fermata.probes.internal.jvm;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.threads.DaemonThreads;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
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
            Deque<Object> containers = new ArrayDeque<>();
            containers.add(requireNonNull(JdkMembers.invoke(
                    JdkMembers.method(JdkMembers.type("jdk.internal.vm.ThreadContainers"), "root"), null)));
            while (!containers.isEmpty()) {
                Object container = containers.remove();
                JdkMembers.<Stream<Thread>>call(container, "threads")
                        .filter(AllThreads::isVirtual)
                        .forEach(threads::add);
                JdkMembers.<Stream<Object>>call(container, "children").forEach(containers::add);
            }
        }
        return threads;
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
