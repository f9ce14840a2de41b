package dev.fermata.agent.hooks.bridge;

import java.io.FileDescriptor;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.ref.WeakReference;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * All that code woven for virtual time calls. Like {@link HookBridge} it is a template, copied into {@code java.lang}. For a thread
 * that is in no run, each method does just what the call that it stands for would.
 */
@SuppressWarnings({"NonFinalStaticField", "WaitNotInLoop", "ThreadPriorityCheck"
}) // The loops and yields are the callers'.
public final class TimeBridge {
    /** The time of a wait that has no limit. */
    private static final long UNTIMED = -1;

    /** What the JDK's socket calls return if they would block. */
    private static final int UNAVAILABLE = -2;

    /** The event of a socket that can be read, on Unix. */
    private static final int POLLIN = 1;

    /** One for each copy of the test kit, which holds it. Replaced whole, so that a hook reads it with no lock. */
    private static volatile WeakReference<?>[] handlers = {};

    /** The runs and their threads. While there are none, most hooks are one read of this. */
    private static volatile int users;

    /** How far {@code nanoTime} has been put forward, so that it is behind no reading that a run has had. */
    private static volatile long skewNanos;

    /** Weaves the classes that were loaded where no transformer is called. */
    public static volatile @Nullable Runnable catchUp;

    private static volatile @Nullable MethodHandle accept;

    private TimeBridge() {}

    // These are for the test kit.

    /** The handler takes an event's name and its values. It returns null if it has nothing to say. */
    public static synchronized void addHandler(BiFunction<String, @Nullable Object[], @Nullable Object> handler) {
        WeakReference<?>[] more = Arrays.copyOf(handlers, handlers.length + 1);
        more[handlers.length] = new WeakReference<>(handler);
        handlers = more;
    }

    public static synchronized void countUsers(int change) {
        users = users + change;
    }

    /** Makes the time outside runs at least this, and returns it. */
    public static synchronized long nanoTimeAtLeast(long nanos) {
        long real = System.nanoTime();
        skewNanos = Math.max(skewNanos, nanos - real);
        return real + skewNanos;
    }

    /** Calls the JDK's own {@code interrupt}, past any override. */
    public static MethodHandle plainInterrupt() throws ReflectiveOperationException {
        return MethodHandles.privateLookupIn(Thread.class, MethodHandles.lookup())
                .findSpecial(Thread.class, "interrupt", MethodType.methodType(void.class), Thread.class);
    }

    private static @Nullable Object ask(String event, @Nullable Object subject, long number) {
        return users == 0 ? null : askAlways(event, subject, number, null);
    }

    private static @Nullable Object ask(String event, @Nullable Object subject, long number, @Nullable Object other) {
        return users == 0 ? null : askAlways(event, subject, number, other);
    }

    @SuppressWarnings("unchecked") // The signature of addHandler says so.
    private static @Nullable Object askAlways(
            String event, @Nullable Object subject, long number, @Nullable Object other) {
        for (WeakReference<?> each : handlers) {
            BiFunction<String, @Nullable Object[], @Nullable Object> handler =
                    (BiFunction<String, @Nullable Object[], @Nullable Object>) each.get();
            Object answer = handler == null ? null : handler.apply(event, new Object[] {subject, number, other});
            if (answer != null) {
                return answer;
            }
        }
        return null;
    }

    // The clocks.

    public static long nanoTime() {
        return ask("nanoTime", null, 0) instanceof Long virtual ? virtual : System.nanoTime() + skewNanos;
    }

    /** For the deadline of a wait, which only the waiting thread reads. */
    public static long nanoTimeOfThread() {
        return askAlways("threadTime", null, 0, null) instanceof Long own ? own : System.nanoTime();
    }

    /** For the deadlines of a scheduled pool's tasks. */
    public static long nanoTimeOfPool(Object pool) {
        return askAlways("poolTime", pool, 0, null) instanceof Long own ? own : System.nanoTime();
    }

    public static long currentTimeMillis() {
        return ask("instant", null, 0) instanceof Instant virtual ? virtual.toEpochMilli() : System.currentTimeMillis();
    }

    /** Null where time is real. */
    public static @Nullable Instant instant() {
        return ask("instant", null, 0) instanceof Instant virtual ? virtual : null;
    }

    // Those that return a boolean here stand at the start of a JDK method, which returns at once on true.

    public static boolean park() {
        return park(null);
    }

    public static boolean park(@Nullable Object blocker) {
        return block("park", HookBridge.PARK, blocker, UNTIMED);
    }

    public static boolean parkNanos(long nanos) {
        return parkNanos(null, nanos);
    }

    public static boolean parkNanos(@Nullable Object blocker, long nanos) {
        return nanos > 0 && block("park", HookBridge.PARK, blocker, nanos);
    }

    public static boolean parkUntil(long deadline) {
        return parkUntil(null, deadline);
    }

    public static boolean parkUntil(@Nullable Object blocker, long deadline) {
        return ask("instant", null, 0) instanceof Instant now
                && block(
                        "park",
                        HookBridge.PARK,
                        blocker,
                        TimeUnit.MILLISECONDS.toNanos(
                                deadline > now.toEpochMilli() ? deadline - now.toEpochMilli() : 0));
    }

    public static boolean sleep(long millis) {
        return sleep(millis, 0);
    }

    public static boolean sleep(long millis, int nanos) {
        long total = TimeUnit.MILLISECONDS.toNanos(millis);
        return millis >= 0
                && nanos >= 0
                && nanos <= 999_999
                && block("sleep", HookBridge.SLEEP, null, Math.max(total, total + nanos));
    }

    public static boolean sleep(Duration time) {
        return !time.isNegative() && block("sleep", HookBridge.SLEEP, null, TimeUnit.NANOSECONDS.convert(time));
    }

    public static boolean wait(Object monitor, long millis) {
        return millis >= 0
                && block(
                        "wait",
                        HookBridge.WAIT,
                        monitor,
                        millis == 0 ? UNTIMED : TimeUnit.MILLISECONDS.toNanos(millis));
    }

    /** A virtual wait returns before the method's hook for blocking calls is reached, so it fires that itself. */
    private static boolean block(String event, int hook, @Nullable Object subject, long nanos) {
        if (nanos == 0 || ask("isScheduled", null, 0) == null) {
            return ask(event, subject, nanos) != null;
        }
        HookBridge.enter(null, hook);
        try {
            return ask(event, subject, nanos) != null;
        } finally {
            HookBridge.exit();
        }
    }

    public static boolean unpark(@Nullable Object thread) {
        return thread != null && ask("unpark", thread, 0) != null;
    }

    public static boolean dispatchUncaughtException(Object thread, Throwable failure) {
        return ask("uncaught", thread, 0, failure) != null;
    }

    /** A time of zero has no limit. */
    public static boolean awaitSocket(Object socket, FileDescriptor descriptor, int event, long nanos) {
        return ask(event == POLLIN ? "awaitInput" : "awaitOutput", descriptor, nanos == 0 ? UNTIMED : nanos, socket)
                != null;
    }

    /** On true the method says that it would block, and its caller comes to {@link #awaitSocket}. */
    public static boolean mustWaitToRead(FileDescriptor socket) {
        // Also between runs, when an older thread begins the read that will get a later run's reply.
        return askAlways("read", socket, 0, null) != null;
    }

    public static boolean mustWaitToWrite(FileDescriptor socket) {
        return ask("write", socket, 0) != null;
    }

    // These stand in for calls, most of them of native methods.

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
        }
    }

    public static void notifyAll(Object monitor) {
        ask("notify", monitor, Long.MAX_VALUE);
        monitor.notifyAll();
    }

    @SuppressWarnings("NamedLikeContextualKeyword") // A stand-in has the name of what it stands for.
    public static void yield() {
        if (ask("yield", null, 0) == null) {
            Thread.yield();
        }
    }

    public static void onSpinWait() {
        ask("spin", null, 0);
        Thread.onSpinWait();
    }

    public static int accept(FileDescriptor listener, FileDescriptor accepted, InetSocketAddress[] peer)
            throws Throwable {
        if (ask("accept", listener, 0) != null) {
            return UNAVAILABLE;
        }
        MethodHandle real = accept;
        if (real == null) {
            real = MethodHandles.lookup()
                    .findStatic(
                            Class.forName("sun.nio.ch.Net"),
                            "accept",
                            MethodType.methodType(
                                    int.class, FileDescriptor.class, FileDescriptor.class, InetSocketAddress[].class));
            accept = real;
        }
        return (int) real.invokeExact(listener, accepted, peer);
    }

    // These swap one value for another.

    /** Returns the time to pass to {@code Unsafe.park}, which is negative, and so over, if the wait has been done here. */
    public static long beforeUnsafePark(long time, boolean absolute) {
        return (absolute ? parkUntil(null, time) : time == 0 ? park(null) : parkNanos(null, time)) ? -1 : time;
    }

    public static @Nullable Object beforeUnsafeUnpark(@Nullable Object thread) {
        return unpark(thread) ? null : thread;
    }

    /** Returns the milliseconds that are left to wait for real. */
    public static int beforeSelect(int millis, int descriptor) {
        return ask("select", descriptor, millis < 0 ? UNTIMED : TimeUnit.MILLISECONDS.toNanos(millis)) != null
                ? 0
                : millis;
    }

    /** In a run, it returns once either descriptor can be read, so that the real wait is over at once. */
    public static void beforeWatchingFiles(int changes, int requests) {
        ask("watch", changes, requests);
    }

    /** A virtual thread of a run selects as a platform thread does, and so comes to {@link #beforeSelect}. */
    public static boolean selectsByPoller(boolean isVirtual) {
        return isVirtual && ask("isScheduled", null, 0) == null;
    }

    public static Thread.State stateOf(Thread.State real, Object thread) {
        return ask("state", thread, 0) instanceof Thread.State modelled ? modelled : real;
    }

    public static boolean interruptFlagOf(boolean real, Object thread) {
        return real || ask("isInterrupted", thread, 0) != null;
    }

    public static boolean isAlive(boolean alive, Object thread) {
        return !hasEnded(!alive, thread);
    }

    public static boolean hasEnded(boolean ended, Object futureOrPool) {
        if (!ended) {
            ask("unfinished", futureOrPool, 0);
        }
        return ended;
    }

    public static long countOf(long count, Object latch) {
        return hasEnded(count == 0, latch) ? 0 : count;
    }

    public static @Nullable Object executor(@Nullable Object shared) {
        Object own = askAlways("executor", shared, 0, null);
        return own != null ? own : shared;
    }

    // These only tell what happens.

    public static void starting(Object thread) {
        ask("start", thread, 0);
    }

    public static void running(Object task) {
        if (task instanceof Thread) {
            ask("run", task, 0);
        }
    }

    public static void readingFileTime(Object file) {
        ask("fileTime", file, 0);
    }

    public static void certificateNotYetValid() {
        ask("notYetValid", null, 0);
    }

    public static void joining(Object thread) {
        ask("join", thread, 0);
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

    public static void enteringMonitor(@Nullable Object monitor) {
        ask("enterMonitor", monitor, 0);
    }

    public static void calling(@Nullable Object receiver, String method) {
        ask("call", receiver, 0, method);
    }

    public static void enteredMonitor(Object monitor) {
        ask("enteredMonitor", monitor, 0);
    }

    public static void submitting(Object pool) {
        ask("submit", pool, 0);
    }

    public static void takingTask(Object pool) {
        ask("takeTask", pool, 0);
    }

    public static void scheduling(Object timer) {
        ask("schedule", timer, 0);
    }

    public static void awaiting(Object conditionOrPool) {
        ask("checkpoint", conditionOrPool, 0);
    }

    public static void listening(Object socket) {
        ask("listen", socket, 0);
    }

    public static void connecting(Object socket) {
        ask("connect", socket, 0);
    }

    public static void wakingSelector(Object selector) {
        ask("wakeSelector", selector, 0);
    }

    public static void closing(Object socket) {
        ask("close", socket, 0);
    }

    public static void randomSeeded() {
        ask("seeded", null, 0);
    }

    public static void retransformed() {
        Runnable action = catchUp;
        if (action != null) {
            action.run();
        }
    }

    public static void enter(@Nullable Object subject, int hook) {
        ask("realWork", null, 1);
    }

    public static void exit() {
        ask("realWork", null, -1);
    }
}
