package dev.fermata.agent.hooks.bridge;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * All that code woven for virtual time calls. Like {@link HookBridge} it is a template, copied into {@code java.lang}. While
 * {@link #handler} is null, each method does just what the call that it stands for would.
 */
@SuppressWarnings({"NonFinalStaticField", "WaitNotInLoop"}) // Filled in by reflection; the loops are the callers'.
public final class TimeBridge {
    /** The time of a wait that has no limit. */
    private static final long UNTIMED = -1;

    /** Takes an event's name and its values. It returns null if the calling thread keeps real time. */
    public static volatile @Nullable BiFunction<String, @Nullable Object[], @Nullable Object> handler;

    private TimeBridge() {}

    private static @Nullable Object ask(String event, @Nullable Object first, long second) {
        BiFunction<String, @Nullable Object[], @Nullable Object> current = handler;
        return current == null ? null : current.apply(event, new Object[] {first, second});
    }

    public static long nanoTime() {
        return ask("nanoTime", null, 0) instanceof Long virtual ? virtual : System.nanoTime();
    }

    public static long currentTimeMillis() {
        return ask("instant", null, 0) instanceof Instant virtual ? virtual.toEpochMilli() : System.currentTimeMillis();
    }

    /** These and the rest that return a boolean stand at the start of a JDK method, which returns at once on true. */
    public static boolean park() {
        return park(null);
    }

    public static boolean park(@Nullable Object blocker) {
        return ask("park", blocker, UNTIMED) != null;
    }

    public static boolean parkNanos(long nanos) {
        return parkNanos(null, nanos);
    }

    public static boolean parkNanos(@Nullable Object blocker, long nanos) {
        return nanos > 0 && ask("park", blocker, nanos) != null;
    }

    public static boolean parkUntil(long deadline) {
        return parkUntil(null, deadline);
    }

    public static boolean parkUntil(@Nullable Object blocker, long deadline) {
        return handler != null
                && ask("park", blocker, TimeUnit.MILLISECONDS.toNanos(Math.max(0, deadline - currentTimeMillis())))
                        != null;
    }

    public static boolean sleep(long millis) {
        return sleep(millis, 0);
    }

    public static boolean sleep(long millis, int nanos) {
        long total = TimeUnit.MILLISECONDS.toNanos(millis);
        return millis >= 0
                && nanos >= 0
                && nanos <= 999_999
                && ask("sleep", null, Math.max(total, total + nanos)) != null;
    }

    public static boolean sleep(Duration time) {
        return !time.isNegative() && ask("sleep", null, TimeUnit.NANOSECONDS.convert(time)) != null;
    }

    public static boolean wait(Object monitor, long millis) {
        return millis >= 0
                && ask("wait", monitor, millis == 0 ? UNTIMED : TimeUnit.MILLISECONDS.toNanos(millis)) != null;
    }

    // These stand in for calls of native methods.

    public static void nativeSleep(long millis) throws InterruptedException {
        if (!sleep(millis)) {
            Thread.sleep(millis);
        }
    }

    public static void nativeWait(Object monitor, long millis) throws InterruptedException {
        if (!wait(monitor, millis)) {
            monitor.wait(millis);
        }
    }

    public static void notify(Object monitor) {
        if (ask("notify", monitor, 1) == null) {
            monitor.notify();
        } else {
            monitor.notifyAll();
        }
    }

    public static void notifyAll(Object monitor) {
        ask("notify", monitor, Long.MAX_VALUE);
        monitor.notifyAll();
    }

    /** Returns the time to pass to {@code Unsafe.park}, which is negative, and so over, if the wait has been done here. */
    public static long beforeUnsafePark(long time, boolean absolute) {
        return (absolute ? parkUntil(null, time) : time == 0 ? park(null) : parkNanos(null, time)) ? -1 : time;
    }

    // These only tell what happens, or swap one value for another.

    public static void unparking(@Nullable Object thread) {
        ask("unpark", thread, 0);
    }

    public static void starting(Object thread) {
        ask("start", thread, 0);
    }

    public static void ended(Object thread) {
        ask("end", thread, 0);
    }

    public static void interrupting(Object thread) {
        ask("interrupt", thread, 1);
    }

    public static void interrupted(Object thread) {
        ask("interrupt", thread, -1);
    }

    public static void submitting(Object pool) {
        ask("submit", pool, 0);
    }

    public static void awaiting(Object condition) {
        ask("checkpoint", condition, 0);
    }

    public static void enter(@Nullable Object subject, int hook) {
        ask("realWork", null, 1);
    }

    public static void exit() {
        ask("realWork", null, -1);
    }

    public static Instant instant(Instant real) {
        return ask("instant", null, 0) instanceof Instant virtual ? virtual : real;
    }

    public static @Nullable Object executor(@Nullable Object shared) {
        Object own = ask("executor", shared, 0);
        return own != null ? own : shared;
    }

    /** Calls the JDK's own {@code interrupt}, past any override. */
    public static void interruptPlainly(Thread thread) throws Throwable {
        if (thread.getClass().getModule() == Object.class.getModule()) {
            thread.interrupt();
        } else {
            MethodHandles.privateLookupIn(Thread.class, MethodHandles.lookup())
                    .findSpecial(Thread.class, "interrupt", MethodType.methodType(void.class), Thread.class)
                    .invoke(thread);
        }
    }

    /** Only code inside {@code java.base} may ask a lock for its owner. */
    public static @Nullable Thread ownerOf(AbstractOwnableSynchronizer lock) throws ReflectiveOperationException {
        Method owner = AbstractOwnableSynchronizer.class.getDeclaredMethod("getExclusiveOwnerThread");
        owner.setAccessible(true);
        return (Thread) owner.invoke(lock);
    }

    /** Nor may any other code ask a pool for its threads. */
    public static List<Thread> threadsOf(ThreadPoolExecutor pool) throws ReflectiveOperationException {
        ReentrantLock lock = (ReentrantLock) read(ThreadPoolExecutor.class, "mainLock", pool);
        List<Thread> threads = new ArrayList<>();
        lock.lock();
        try {
            for (Object worker : (Set<?>) read(ThreadPoolExecutor.class, "workers", pool)) {
                threads.add((Thread) read(worker.getClass(), "thread", worker));
            }
        } finally {
            lock.unlock();
        }
        return threads;
    }

    private static Object read(Class<?> type, String name, Object from) throws ReflectiveOperationException {
        Field field = type.getDeclaredField(name);
        field.setAccessible(true);
        return field.get(from);
    }
}
