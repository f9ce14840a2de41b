package dev.fermata.internal.engine;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Method;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** All that Fermata takes from the JDK's private parts. Initialising it fails unless {@code java.lang} is open to us. */
final class JdkInternals {
    /** The value of the package-private {@code Thread.NO_INHERIT_THREAD_LOCALS}. */
    private static final int NO_INHERITED_THREAD_LOCALS;

    private static final Class<?> VIRTUAL_THREAD;
    private static final MethodHandle NEW_VIRTUAL_THREAD;
    private static final MethodHandle SCHEDULER_OF;

    static final Executor DEFAULT_SCHEDULER;

    static {
        try {
            Class<?> type = Class.forName("java.lang.VirtualThread");
            MethodHandles.Lookup lookup = MethodHandles.privateLookupIn(type, MethodHandles.lookup());
            MethodType constructor =
                    MethodType.methodType(void.class, Executor.class, String.class, int.class, Runnable.class);
            NEW_VIRTUAL_THREAD =
                    lookup.findConstructor(type, constructor).asType(constructor.changeReturnType(Thread.class));
            NO_INHERITED_THREAD_LOCALS =
                    (int) lookup.findStaticVarHandle(Thread.class, "NO_INHERIT_THREAD_LOCALS", int.class)
                            .get();
            VIRTUAL_THREAD = type;
            SCHEDULER_OF = lookup.findGetter(type, "scheduler", Executor.class)
                    .asType(MethodType.methodType(Executor.class, Thread.class));
            Method defaultScheduler = type.getDeclaredMethod("defaultScheduler");
            defaultScheduler.setAccessible(true);
            DEFAULT_SCHEDULER = (Executor) defaultScheduler.invoke(null);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
    }

    private JdkInternals() {}

    static Thread newVirtualThread(Executor scheduler, Runnable body) {
        try {
            return (Thread) NEW_VIRTUAL_THREAD.invokeExact(scheduler, "", NO_INHERITED_THREAD_LOCALS, body);
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    /** Null for a platform thread. */
    static @Nullable Executor schedulerOf(Thread thread) {
        try {
            return VIRTUAL_THREAD.isInstance(thread) ? (Executor) SCHEDULER_OF.invokeExact(thread) : null;
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable impossible) {
            throw new IllegalStateException(impossible);
        }
    }
}
