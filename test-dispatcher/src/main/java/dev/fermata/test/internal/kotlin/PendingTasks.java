package dev.fermata.test.internal.kotlin;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.SystemTimerService;
import dev.fermata.internal.World;
import dev.fermata.internal.util.Durations;
import dev.fermata.probes.internal.subjects.RuntimeAdapter;
import dev.fermata.probes.internal.subjects.Subject;
import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.scheduler.RealTurn;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The tasks that kotlinx's coroutines have on one test's scheduler. Each is claimed once: to run, by its disposal, or by the test's end. */
final class PendingTasks {
    private final VirtualScheduler scheduler;
    private final World world;
    private final RuntimeAdapter port;
    private final Supplier<TestConfig> config;

    /** Where the task that each thread is running stands for. */
    private final Map<Thread, KotlinTask.Place> running = new ConcurrentHashMap<>();

    private final AtomicLong taken = new AtomicLong();

    /** Runs a task's own code. Set before the first is added. */
    volatile Consumer<KotlinTask> runner = task -> task.action().run();

    /** Set once the clock has stopped waiting for some turn, from when the order is no longer the scheduler's alone. */
    volatile boolean hasLapsedHold;

    /** Hears of each task before it runs. */
    volatile Consumer<KotlinTask> observer = task -> {};

    // Guarded by the scheduler, so that an advance may ask about them.
    private final Set<KotlinStep> pending = new LinkedHashSet<>();
    private int pendingOnTestDispatchers;
    private boolean closed;

    PendingTasks(VirtualScheduler scheduler, World world, RuntimeAdapter port, Supplier<TestConfig> config) {
        this.scheduler = scheduler;
        this.world = world;
        this.port = port;
        this.config = config;
    }

    /** Returns what takes it back, or null if the test has ended. */
    @Nullable
    Runnable add(KotlinTask task, long nanos, boolean isTimeout) {
        if (task.place() == KotlinTask.Place.EXECUTOR && nanos == 0) {
            KotlinHold hold = newHold(task);
            scheduler.hold(hold);
            task.onRealThread().accept(() -> runHeld(task, hold));
            return () -> {};
        }
        synchronized (scheduler) {
            if (closed) {
                return null;
            }
            KotlinStep step = new KotlinStep(task, nanos, scheduler.nowNanos(), isTimeout, this);
            if (step.virtualDueNanos == Durations.FOREVER) {
                return () -> {};
            }
            pending.add(step);
            pendingOnTestDispatchers += task.isCaptured() ? 0 : 1;
            if (nanos == 0) {
                scheduler.enqueue(step);
            } else {
                step.timer = scheduler.schedule(nanos, step);
            }
            return () -> {
                remove(step);
                step.timer.dispose();
            };
        }
    }

    private boolean remove(KotlinStep step) {
        synchronized (scheduler) {
            boolean removed = pending.remove(step);
            pendingOnTestDispatchers -= removed && !step.task.isCaptured() ? 1 : 0;
            return removed;
        }
    }

    /** Returns whether the caller is the one to run it. */
    boolean claim(KotlinStep step) {
        boolean claimed = remove(step);
        taken.addAndGet(claimed ? 1 : 0);
        return claimed;
    }

    void run(KotlinTask task) {
        observer.accept(task);
        if (task.needsRealThread()) {
            KotlinHold hold = newHold(task);
            RealTurn.runAndWait(scheduler, hold, () -> task.onRealThread().accept(() -> runHeld(task, hold)));
            return;
        }
        KotlinTask.Place outer = running.put(Thread.currentThread(), task.place());
        try {
            runner.accept(task);
        } finally {
            if (outer == null) {
                running.remove(Thread.currentThread());
            } else {
                running.put(Thread.currentThread(), outer);
            }
        }
    }

    private KotlinHold newHold(KotlinTask task) {
        return new KotlinHold(task, this, config.get(), !scheduler.holds().isEmpty());
    }

    private void runHeld(KotlinTask task, KotlinHold hold) {
        hold.thread = Thread.currentThread();
        DisposableHandle entered = world.enter();
        try {
            task.action().run();
        } finally {
            hold.thread = null;
            entered.dispose();
            scheduler.release(hold);
        }
    }

    /** Null outside any task. */
    KotlinTask.@Nullable Place placeOfCaller() {
        return running.get(Thread.currentThread());
    }

    /** How many have run so far. */
    long taken() {
        return taken.get();
    }

    boolean anyOnTestDispatchers() {
        synchronized (scheduler) {
            return pendingOnTestDispatchers > 0;
        }
    }

    boolean anyCaptured() {
        synchronized (scheduler) {
            return pending.size() > pendingOnTestDispatchers;
        }
    }

    List<KotlinStep> pending() {
        synchronized (scheduler) {
            return List.copyOf(pending);
        }
    }

    @Nullable
    Subject describe(KotlinTask task) {
        Object job = task.job();
        return job == null ? null : port.describe(job);
    }

    /** What is left goes on in real time, since later tests may need it. */
    void close() {
        List<KotlinStep> left;
        synchronized (scheduler) {
            closed = true;
            left = new ArrayList<>(pending);
        }
        for (KotlinStep step : left) {
            step.timer.dispose();
            if (remove(step) && step.task.isCaptured()) {
                // Not the step, by which a long timer would keep the whole test.
                KotlinTask task = step.task;
                Runnable release = () -> task.onRealThread().accept(task.action());
                if (step.virtualDueNanos <= scheduler.nowNanos()) {
                    release.run();
                } else {
                    SystemTimerService.SHARED.after(step.virtualDueNanos - scheduler.nowNanos(), release);
                }
            }
        }
    }
}
