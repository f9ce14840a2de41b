package dev.fermata.test.internal.threads;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.jvm.JdkMembers;
import dev.fermata.test.internal.agent.AgentAccess;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.lang.ref.WeakReference;
import java.lang.reflect.Method;
import java.time.Instant;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What the system's clocks say inside one run. */
final class RunClocks {
    /** Libraries round and bucket by {@code nanoTime}, so each run's starts on a multiple of this: about a second. */
    private static final long ALIGNMENT_NANOS = 1L << 30;

    private static final long UNREAD = Long.MIN_VALUE;
    private static final Method AT_LEAST = AgentAccess.timeBridgeMethod("nanoTimeAtLeast", long.class);

    /** The clock of each thread that has waited in a run. Weak, or the thread would keep this copy of the test kit in memory. */
    private static final ThreadLocal<@Nullable WeakReference<ContinuousClock>> OF_THREAD = new ThreadLocal<>();

    /** Keeps those clocks for as long as their threads live. */
    private static final Queue<Map.Entry<WeakReference<Thread>, ContinuousClock>> KEPT = new ConcurrentLinkedQueue<>();

    private final VirtualScheduler scheduler;
    private final Supplier<Instant> start;
    private final AtomicLong firstNanoTime = new AtomicLong(UNREAD);
    private volatile long lastReading = UNREAD;

    RunClocks(VirtualScheduler scheduler, Supplier<Instant> start) {
        this.scheduler = scheduler;
        this.start = start;
    }

    Instant instant() {
        return start.get().plusNanos(scheduler.nowNanos());
    }

    /** It starts where time outside has got to at the first reading. */
    long nanoTime() {
        if (firstNanoTime.get() == UNREAD) {
            long outside = outsideAtLeast(System.nanoTime());
            firstNanoTime.compareAndSet(UNREAD, (outside | (ALIGNMENT_NANOS - 1)) + 1);
            // An older timer's thread may be given a deadline by this clock, and would find it up to a second too far
            // off.
            outsideAtLeast(firstNanoTime.get());
        }
        long reading = firstNanoTime.get() + scheduler.nowNanos();
        lastReading = reading;
        return reading;
    }

    /** Puts time outside forward to the last reading, which a static limiter may remember. A run that never reads it changes nothing. */
    void keepOutsideAhead() {
        if (lastReading != UNREAD) {
            outsideAtLeast(lastReading);
        }
    }

    private static long outsideAtLeast(long nanos) {
        return (Long) requireNonNull(JdkMembers.invoke(AT_LEAST, null, nanos));
    }

    /** The time by which the calling thread, which is this actor, counts down its waits. */
    ContinuousClock continuousClockOf(ThreadActor self) {
        ContinuousClock own = self.continuousClock;
        if (own == null) {
            own = ofCallingThread();
            if (own == null) {
                own = new ContinuousClock();
                OF_THREAD.set(new WeakReference<>(own));
            }
            own.follow(self.isScheduled() ? scheduler : null);
            self.continuousClock = own;
        }
        return own;
    }

    /** Null if the thread's waits keep the system's own time. */
    static @Nullable ContinuousClock ofCallingThread() {
        WeakReference<ContinuousClock> own = OF_THREAD.get();
        return own == null ? null : own.get();
    }

    /** A thread may leave a run in the middle of a timed wait, whose deadline is by that run's clock. */
    static void backToRealTime(ThreadActor actor) {
        ContinuousClock own = actor.continuousClock;
        if (own != null) {
            own.follow(null);
            KEPT.removeIf(kept -> {
                Thread thread = kept.getKey().get();
                return thread == null || thread == actor.thread || !thread.isAlive();
            });
            KEPT.add(Map.entry(new WeakReference<>(actor.thread), own));
        }
    }
}
