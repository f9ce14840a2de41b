package dev.fermata.internal.threads;

import java.util.Arrays;
import java.util.List;

/**
 * Threads that outlive whoever first needed them, and so take nothing from that caller: no thread-local, class loader,
 * priority or group. Any of those could keep an undeployed application in memory.
 */
public final class DaemonThreads {
    private static final ThreadGroup ROOT_GROUP = findRootGroup();

    private DaemonThreads() {}

    /** An unstarted one. */
    @SuppressWarnings("ThreadPriorityCheck") // It undoes an inherited priority.
    public static Thread create(String name, Runnable body) {
        Thread thread = withoutCallers(() -> new Thread(ROOT_GROUP, body, name, 0, false));
        thread.setDaemon(true);
        thread.setPriority(Thread.NORM_PRIORITY);
        thread.setContextClassLoader(DaemonThreads.class.getClassLoader());
        return thread;
    }

    /** Every live platform thread of the JVM, found without stopping any. */
    public static List<Thread> allPlatformThreads() {
        Thread[] threads = new Thread[2 * ROOT_GROUP.activeCount() + 16];
        return Arrays.asList(threads).subList(0, ROOT_GROUP.enumerate(threads));
    }

    /** Before JDK 24 a new thread keeps the class loaders of all the code on its maker's stack. */
    @SuppressWarnings("removal")
    private static Thread withoutCallers(java.security.PrivilegedAction<Thread> making) {
        return Runtime.version().feature() < 24 ? java.security.AccessController.doPrivileged(making) : making.run();
    }

    private static ThreadGroup findRootGroup() {
        ThreadGroup group = Thread.currentThread().getThreadGroup();
        while (group.getParent() != null) {
            group = group.getParent();
        }
        return group;
    }
}
