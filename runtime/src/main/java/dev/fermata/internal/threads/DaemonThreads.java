package dev.fermata.internal.threads;

import java.security.PrivilegedAction;
import java.util.Arrays;
import java.util.List;

/**
 * Threads that outlive whoever first needed them, and so take nothing from that caller: no thread-local, class loader,
 * priority or group. Any of those could keep an undeployed application in memory.
 */
public final class DaemonThreads {
    private static final ThreadGroup ROOT_GROUP = findRootGroup();

    private DaemonThreads() {}

    private static final class ServiceThread extends Thread {
        ServiceThread(String name, Runnable body) {
            super(ROOT_GROUP, body, name, 0, false);
        }
    }

    /** An unstarted thread that works for its maker, and so joins a run under virtual time that starts it. */
    public static Thread create(String name, Runnable body) {
        return detached(() -> new Thread(ROOT_GROUP, body, name, 0, false));
    }

    /** An unstarted thread that serves the whole JVM, in real time. */
    public static Thread createService(String name, Runnable body) {
        return detached(() -> new ServiceThread(name, body));
    }

    /** By its name, since it may be of the agent's copy of this class. */
    public static boolean isService(Thread thread) {
        return thread.getClass().getName().endsWith(".DaemonThreads$ServiceThread");
    }

    @SuppressWarnings("ThreadPriorityCheck") // It undoes an inherited priority.
    private static Thread detached(PrivilegedAction<Thread> making) {
        Thread thread = withoutCallers(making);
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
    private static Thread withoutCallers(PrivilegedAction<Thread> making) {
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
