package dev.fermata.test.internal.threads;

import dev.fermata.internal.engine.Handoff;
import dev.fermata.internal.threads.DaemonThreads;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.test.internal.jdk.ClassOrigins;
import dev.fermata.test.internal.jdk.PoolInternals;
import java.util.List;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Tells whose a thread is, by its class and by stacks. */
final class ThreadOrigins {
    /** What runs the tests, times them and passes their output on. */
    private static final List<String> TEST_RUNNERS = List.of(
            "org.junit.jupiter.engine.",
            "org.junit.platform.",
            "org.apache.maven.surefire.",
            "org.gradle.",
            "com.intellij.");

    private static final List<String> SERVICE_FACTORIES = List.of(
            "java.lang.VirtualThread",
            "jdk.internal.",
            "dev.fermata.internal.SystemTimerService",
            "dev.fermata.probes.",
            "dev.fermata.agent.");

    private static final boolean IS_LINUX = System.getProperty("os.name").equals("Linux");

    private static final StackWalker WALKER = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

    private ThreadOrigins() {}

    /** Whether the thread serves the whole JVM, so that no run may take it. */
    static boolean isService(Thread thread) {
        if (thread.getName().equals("FileSystemWatchService")) {
            // Each watch service has its own, whose wait is hooked only on Linux.
            return !IS_LINUX;
        }
        String type = thread.getClass().getName();
        return type.startsWith("jdk.internal.misc.")
                || type.startsWith("java.lang.ref.")
                || type.startsWith("java.lang.VirtualThread$")
                || thread.getName().startsWith("process reaper")
                || DaemonThreads.isService(thread)
                || (thread instanceof ForkJoinWorkerThread worker && worker.getPool() == ForkJoinPool.commonPool());
    }

    static boolean isService(ThreadPoolExecutor pool) {
        String factory = PoolInternals.factoryNameOf(pool);
        return Frames.startsWithAny(factory, SERVICE_FACTORIES) || Frames.startsWithAny(factory, TEST_RUNNERS);
    }

    /** For a thread that is running already. */
    static boolean servesTestRunner(Thread thread) {
        for (StackTraceElement frame : thread.getStackTrace()) {
            String type = frame.getClassName();
            if (!Frames.isJdk(type) && !type.startsWith("dev.fermata.test.internal.")) {
                return Frames.startsWithAny(type, TEST_RUNNERS);
            }
        }
        return false;
    }

    /**
     * Who it is that starts a thread.
     *
     * @param origin null if the JDK is starting a service of its own, as it does at first use
     * @param isStrand whether the new thread is a coroutine's, for which its starter will wait
     */
    record Starter(ThreadActor.@Nullable Origin origin, boolean isStrand) {}

    /** @param parent the calling thread's own origin, which passes to a thread that only the JDK's code starts, as a pool does */
    static Starter ofCallingThread(String testClass, ThreadActor.Origin parent) {
        Class<?> first = null;
        boolean inInitialiser = false;
        for (StackWalker.StackFrame frame : WALKER.walk(Stream::toList)) {
            boolean isJdk = Frames.isJdk(frame.getClassName());
            if (first == null && frame.getClassName().equals("sun.nio.fs.AbstractPoller")) {
                // It ends with its watch service, which may outlive the run.
                return new Starter(ThreadActor.Origin.SHARED, false);
            }
            if (frame.getMethodName().equals("<clinit>")) {
                if (isJdk && first == null) {
                    return new Starter(null, false);
                }
                inInitialiser = true;
            }
            if (first == null && !isJdk && !frame.getClassName().startsWith("dev.fermata.test.internal.")) {
                first = frame.getDeclaringClass();
            }
        }
        if (first == Handoff.class) {
            return new Starter(ThreadActor.Origin.RUNTIME, true);
        }
        return new Starter(
                inInitialiser ? ThreadActor.Origin.SHARED : first == null ? parent : originOf(first, testClass), false);
    }

    private static ThreadActor.Origin originOf(Class<?> starter, String testClass) {
        if (isOrIsAnonymousIn(starter.getName(), testClass)) {
            return ThreadActor.Origin.STARTED_BY_TEST;
        }
        return ClassOrigins.isInJar(starter)
                ? ThreadActor.Origin.STARTED_BY_LIBRARY
                : ThreadActor.Origin.STARTED_BY_PROJECT;
    }

    static boolean isOrIsAnonymousIn(String type, String testClass) {
        int end = testClass.length();

        return type.startsWith(testClass)
                && (type.length() == end
                        || (type.length() > end + 1
                                && type.charAt(end) == '$'
                                && Character.isDigit(type.charAt(end + 1))));
    }
}
