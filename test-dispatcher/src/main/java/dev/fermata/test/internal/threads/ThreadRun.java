package dev.fermata.test.internal.threads;

import dev.fermata.Computation;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.engine.ElasticPool;
import dev.fermata.internal.threads.DaemonThreads;
import dev.fermata.internal.util.Durations;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.internal.util.UnwindError;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.test.internal.config.TestConfig;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** One run under virtual time. The caller's thread is in it during each {@link #execute}; in between, the clock is held. */
public final class ThreadRun {
    public static final Instant DEFAULT_START = Instant.parse("2000-01-01T00:00:00Z");

    /** Enough that virtual times do not depend on the machine's cores. Workers are made only as they are needed. */
    private static final int STAND_IN_PARALLELISM = 256;

    /** Fixed, since libraries round and bucket by it. Not zero, which some take for "never set". */
    private static final long FIRST_NANO_TIME = 1L << 40;

    private static final long UNWINDING_NANOS = TimeUnit.SECONDS.toNanos(2);

    final ThreadClock clock = new ThreadClock();
    final ExternalThreads outside = new ExternalThreads(this);
    final ThreadRunWorld world = new ThreadRunWorld();

    private volatile Instant start;
    private volatile TestConfig config;
    private final ForkJoinPool commonPool = new ForkJoinPool(
            STAND_IN_PARALLELISM,
            pool -> named(ForkJoinPool.defaultForkJoinWorkerThreadFactory.newThread(pool)),
            null,
            false);
    private final ScheduledThreadPoolExecutor delayer =
            new ScheduledThreadPoolExecutor(1, body -> DaemonThreads.create("fermata-delayer", body));
    private final AtomicReference<@Nullable String> complaint = new AtomicReference<>();

    /** The report, once the run has failed. */
    private volatile @Nullable String failure;

    private volatile boolean ending;

    /** Guarded by this, which keeps a failure's interrupts from landing after the caller has left. */
    private @Nullable RunMember caller;

    public ThreadRun(Instant start, TestConfig config) {
        if (TimeEventHandler.runOf(Thread.currentThread()) != null || Fiber.current() != null) {
            throw new IllegalStateException(
                    "A run under virtual time cannot begin inside another, or inside a coroutine. Call it from a plain test.");
        }
        this.start = start;
        this.config = config;
        delayer.setRemoveOnCancelPolicy(true);
        clock.hold(1);
        TimeEventHandler.open(this);
        outside.findEarlierWaiters();
    }

    /** For a runner that makes a test's instance before it says which test that is for. */
    public void reconfigure(Instant actualStart, TestConfig actual) {
        start = actualStart;
        config = actual;
    }

    private static ForkJoinWorkerThread named(ForkJoinWorkerThread worker) {
        worker.setName("fermata-common-pool");
        return worker;
    }

    /** Runs one part of the test, such as its set-up or its body. */
    public <T extends @Nullable Object> T execute(Computation<T, ?> body) {
        if (failure != null) {
            // The run is over, but tear-down methods must still get to release what they hold.
            return Unchecked.call(body);
        }
        ThreadRunWatchdog watchdog = new ThreadRunWatchdog(this, config.timeout(), config.grace());
        ElasticPool.HELPERS.execute(watchdog);
        RunMember self = TimeEventHandler.enrol(Thread.currentThread(), this);
        synchronized (this) {
            caller = self;
        }
        clock.hold(-1);
        Object result = null;
        Throwable thrown = null;
        try {
            result = body.run();
        } catch (Throwable t) {
            thrown = t;
        }
        self.realDepth++;
        failIfAsked();
        clock.hold(1);
        synchronized (this) {
            caller = null;
        }
        TimeEventHandler.dismiss(self, false);
        watchdog.stop();
        if (failure != null) {
            Thread.interrupted();
            throw new AssertionError(failure);
        }
        if (thrown != null) {
            throw Unchecked.rethrow(thrown);
        }
        return Unchecked.cast(result);
    }

    public static void awaitIdle() {
        RunMember self = TimeEventHandler.memberOf(Thread.currentThread());
        ThreadRun run = self == null ? null : self.run;
        if (self == null || run == null) {
            throw new IllegalStateException(
                    "awaitIdle was called outside a run. Use @VirtualTimeTest or VirtualTime.run.");
        }
        self.realDepth++;
        try {
            VirtualWaits.awaitIdle(self, run);
        } finally {
            self.realDepth--;
        }
    }

    long nanoTime() {
        return FIRST_NANO_TIME + clock.nowNanos();
    }

    Instant instant() {
        return start.plusNanos(clock.nowNanos());
    }

    /** What takes the place of one of the JDK's shared executors, or null for any other. */
    @Nullable
    Object standInFor(@Nullable Object executor) {
        return executor == ForkJoinPool.commonPool()
                ? commonPool
                : executor instanceof ScheduledThreadPoolExecutor ? delayer : null;
    }

    void onStart(Thread thread) {
        if (thread.getState() != Thread.State.NEW || TimeEventHandler.memberOf(thread) != null || isShared(thread)) {
            return;
        }
        // A pool replaces each worker that is unwound. Refused, it stays fit for a later run; a ForkJoinPool would try
        // for ever.
        if (!(thread instanceof ForkJoinWorkerThread)) {
            checkNotEnding();
        }
        TimeEventHandler.enrol(thread, this);
    }

    /** The JDK starts its own service threads at first use, from whichever thread that happens on. */
    private static boolean isShared(Thread thread) {
        return ExternalThreads.isInfrastructure(thread)
                || (thread instanceof ForkJoinWorkerThread worker && worker.getPool() == ForkJoinPool.commonPool())
                || StackWalker.getInstance()
                        .walk(frames -> frames.anyMatch(frame ->
                                frame.getMethodName().equals("<clinit>") && Frames.isJdk(frame.getClassName())));
    }

    boolean isEnding() {
        return ending;
    }

    /** Called where throwing leaves no lock or queue half changed. */
    void checkNotEnding() {
        if (ending) {
            throw new UnwindError();
        }
    }

    /** Any thread may ask, even from inside a lock of the JDK's. The first reason stands. */
    void failSoon(String reason) {
        complaint.compareAndSet(null, reason);
    }

    synchronized void failIfAsked() {
        String reason = complaint.get();
        if (reason != null && failure == null && caller != null) {
            failure = PlainText.of(reason) + "\n\nThreads at virtual time " + Durations.format(clock.nowNanos()) + ":\n"
                    + ThreadReport.of(clock.members(), outside.busyThreads());
            if (caller.thread.getState() == Thread.State.BLOCKED) {
                System.err.println(
                        "[fermata] The test's thread is blocked at a monitor, which Java cannot interrupt. " + failure);
            }
            beginEnding();
            clock.abandon(caller);
        }
    }

    private void beginEnding() {
        ending = true;
        for (RunMember member : clock.members()) {
            Thread.UncaughtExceptionHandler usual = member.thread.getUncaughtExceptionHandler();
            if (member != caller && usual != null) {
                member.thread.setUncaughtExceptionHandler((thread, thrown) -> {
                    if (!(thrown instanceof UnwindError
                            || thrown instanceof InterruptedException
                            || thrown.getCause() instanceof InterruptedException)) {
                        usual.uncaughtException(thread, thrown);
                    }
                });
            }
        }
        clock.members().forEach(member -> member.thread.interrupt());
    }

    /** Unwinds the threads that are left, and names them in a warning. */
    public void finish() {
        try {
            new ThreadUnwinder(this).settle();
            List<String> left = clock.members().stream()
                    .map(member -> ThreadReport.nameOf(member.thread))
                    .filter(name -> !name.startsWith("fermata-"))
                    .toList();
            if (!left.isEmpty() && failure == null) {
                System.err.println(
                        "[fermata] These threads were still alive at the end of a run, and are being unwound: "
                                + String.join(", ", left) + ". Join them, or shut their pool down.");
            }
            synchronized (this) {
                beginEnding();
            }
            commonPool.shutdownNow();
            delayer.shutdownNow();
            clock.hold(-1);
            new ThreadUnwinder(this).unwind(UNWINDING_NANOS);
        } finally {
            world.close();
            TimeEventHandler.close(this);
        }
    }
}
