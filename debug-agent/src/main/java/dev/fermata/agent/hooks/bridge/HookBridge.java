package dev.fermata.agent.hooks.bridge;

import java.io.FileDescriptor;
import java.io.RandomAccessFile;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.Properties;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.ObjIntConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * All that woven code calls. It is a template: {@link BridgeInstaller} defines a copy as {@code java.lang.FermataBridge},
 * which every class loader and every module can see. So it may use only {@code java.base}, and no lambda or nested class.
 */
@SuppressWarnings("NonFinalStaticField") // The agent fills these in by reflection.
public final class HookBridge {
    static final int SLEEP = 0;
    static final int WAIT = 1;
    static final int SYNC = 2;
    static final int SET_LENGTH = 3;
    static final int PARK = 4;

    public static volatile @Nullable ObjIntConsumer<@Nullable Object> onEnter;
    public static volatile @Nullable Runnable onExit;
    public static volatile @Nullable Consumer<Class<?>> onRuntimeLoaded;

    /** Takes the options of each later loading of the agent, whichever class loader that comes from. */
    public static volatile @Nullable Consumer<String> onLoadedAgain;

    /** Makes the loops of a test class call {@link #poll}. */
    public static volatile @Nullable Consumer<Class<?>> loopWeaver;

    /** The threads of tests that have overrun, each with what it must throw. Null while there is none. */
    public static volatile @Nullable Map<Thread, Error> doomed;

    /** What each Kotlin hook calls, by its number. Exits are set first, so that no entry is heard without its exit. */
    public static volatile BiConsumer<@Nullable Object, @Nullable Object> @Nullable [] onKotlinEnter;

    public static volatile Runnable @Nullable [] onKotlinExit;

    /** Answers in place of a method of kotlinx's, given its receiver and arguments and the hook's number. */
    public static volatile @Nullable BiFunction<@Nullable Object[], Integer, @Nullable Object> insteadOfKotlin;

    /** Begins to watch the Kotlin coroutines of the calling thread's test, and gives their port. */
    public static volatile @Nullable Supplier<Object> kotlinTests;

    /** Begins to give a test the blocking calls of event loops, and gives their port. */
    public static volatile @Nullable Supplier<Object> eventLoopTests;

    /** Called whenever somebody has asked for the platform's MBean server. */
    public static volatile @Nullable Runnable onMBeanServer;

    /** Whether the agent was attached, as against named on the JVM's command line. */
    public static volatile boolean cameLate;

    private HookBridge() {}

    /** Only code inside {@code java.base} can reach the agent properties. */
    public static void publish(String name, String value) throws ReflectiveOperationException {
        ((Properties) Class.forName("jdk.internal.vm.VMSupport")
                        .getMethod("getAgentProperties")
                        .invoke(null))
                .setProperty(name, value);
    }

    /** Nor can any other code open the JDK's members. */
    public static void open(AccessibleObject member) {
        member.setAccessible(true);
    }

    public static void kotlinEnter(@Nullable Object first, @Nullable Object second, int hook) {
        BiConsumer<@Nullable Object, @Nullable Object>[] listeners = onKotlinEnter;
        try {
            if (listeners != null) {
                listeners[hook].accept(first, second);
            }
        } catch (Throwable ignored) {
            // Nothing of the agent's may be thrown into its host.
        }
    }

    public static void kotlinExit(int hook) {
        Runnable[] listeners = onKotlinExit;
        try {
            if (listeners != null) {
                listeners[hook].run();
            }
        } catch (Throwable ignored) {
            // Nothing of the agent's may be thrown into its host.
        }
    }

    /** The answer may run a test's coroutines, so what it throws is the method's own. */
    public static @Nullable Object kotlinInstead(@Nullable Object[] values, int hook) {
        BiFunction<@Nullable Object[], Integer, @Nullable Object> answer = insteadOfKotlin;
        return answer == null ? null : answer.apply(values, hook);
    }

    public static void poll() {
        Map<Thread, Error> threads = doomed;
        Error error = threads == null ? null : threads.remove(Thread.currentThread());
        if (error != null) {
            throw error;
        }
    }

    public static void enter(@Nullable Object subject, int hook) {
        ObjIntConsumer<@Nullable Object> listener = onEnter;
        try {
            if (listener != null) {
                listener.accept(subject, hook);
            }
        } catch (Throwable ignored) {
            // Nothing of the agent's may be thrown into its host.
        }
    }

    public static void exit() {
        Runnable listener = onExit;
        try {
            if (listener != null) {
                listener.run();
            }
        } catch (Throwable ignored) {
            // Nothing of the agent's may be thrown into its host.
        }
    }

    /** These two are for a call that blocks only if its time is positive. Both get the same time. */
    public static void enter(long time, int hook) {
        if (time > 0) {
            enter(null, hook);
        }
    }

    public static void exit(long time) {
        if (time > 0) {
            exit();
        }
    }

    public static void mbeanServerMade() {
        Runnable listener = onMBeanServer;
        if (listener != null) {
            listener.run();
        }
    }

    public static void runtimeLoaded(Class<?> anchor) {
        Consumer<Class<?>> listener = onRuntimeLoaded;
        if (listener != null) {
            listener.accept(anchor);
        }
    }

    // Calls of native methods, which cannot be woven, are redirected to these.

    public static void sleep(long millis) throws InterruptedException {
        enter(millis, SLEEP);
        try {
            Thread.sleep(millis);
        } finally {
            exit(millis);
        }
    }

    @SuppressWarnings("WaitNotInLoop") // The loop is the caller's.
    public static void wait(Object monitor, long millis) throws InterruptedException {
        enter(null, WAIT);
        try {
            monitor.wait(millis);
        } finally {
            exit();
        }
    }

    public static void sync(FileDescriptor file) throws java.io.SyncFailedException {
        enter(null, SYNC);
        try {
            file.sync();
        } finally {
            exit();
        }
    }

    public static void setLength(RandomAccessFile file, long length) throws java.io.IOException {
        enter(null, SET_LENGTH);
        try {
            file.setLength(length);
        } finally {
            exit();
        }
    }

    /** Only code inside {@code java.base} may look up these methods of the JDK's view of a constant pool. They take it as any object. */
    public static MethodHandle constantPoolMethod(String name) throws ReflectiveOperationException {
        Method pool = Class.class.getDeclaredMethod("getConstantPool");
        if (name.equals(pool.getName())) {
            return erased(pool);
        }
        for (Method method : pool.getReturnType().getDeclaredMethods()) {
            if (method.getName().equals(name)) {
                method.setAccessible(true);
                MethodHandle handle = erased(method);
                // The native ones take the pool a second time, and do not use that.
                return method.getParameterCount() == 2
                        ? MethodHandles.insertArguments(handle, 1, (Object) null)
                        : handle;
            }
        }
        throw new NoSuchMethodException(name);
    }

    private static MethodHandle erased(Method method) throws IllegalAccessException {
        MethodHandle handle = MethodHandles.lookup().unreflect(method);
        return handle.asType(handle.type().erase());
    }
}
