package dev.fermata.test.internal.kotlin;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.SystemTimerService;
import dev.fermata.test.internal.scheduler.Advance;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/**
 * Tells which of the coroutines that outlive a test would never come to rest, by letting the clock run on. One that waits for a flow
 * or ends after a last delay is correct code, as in a view model that nobody clears.
 */
final class PollerCheck {
    /** Correct code may poll for a while yet, as a flow does that is shared {@code WhileSubscribed(5000)}. */
    private static final long VIRTUAL_NANOS = TimeUnit.MINUTES.toNanos(1);

    // Each round may do real work, or take no time at all.
    private static final long REAL_NANOS = TimeUnit.SECONDS.toNanos(2);
    private static final long MOST_REAL_NANOS = TimeUnit.SECONDS.toNanos(10);
    private static final int MOST_STEPS = 100_000;

    private static final int ROUNDS_OF_A_POLLER = 4;

    private PollerCheck() {}

    /** Call it on the test's thread. Returns the pollers' jobs. */
    static List<Object> find(VirtualScheduler scheduler, PendingTasks steps, KotlinDriver driver) {
        Map<Object, Integer> rounds = Collections.synchronizedMap(new IdentityHashMap<>());
        AtomicBoolean overdue = new AtomicBoolean();
        DisposableHandle limit = SystemTimerService.SHARED.after(MOST_REAL_NANOS, () -> {
            overdue.set(true);
            scheduler.changed();
        });
        long first = steps.taken();
        long virtualStart = scheduler.nowNanos();
        long realStart = System.nanoTime();
        // With nothing ready, the report can say what each one waits for.
        BooleanSupplier hasSeenEnough = () -> steps.taken() - first > MOST_STEPS
                || (!scheduler.hasReady()
                        && scheduler.nowNanos() - virtualStart > VIRTUAL_NANOS
                        && (steps.taken() - first > KotlinDriver.LAST_STEPS
                                || System.nanoTime() - realStart > REAL_NANOS));
        steps.observer = task -> rounds.merge(Objects.requireNonNullElse(task.job(), task), 1, Integer::sum);
        try {
            driver.drive(
                    Advance.Until.STOPPED,
                    0,
                    () -> !steps.anyCaptured() || hasSeenEnough.getAsBoolean() || overdue.get() || driver.isAborted());
        } finally {
            limit.dispose();
            steps.observer = task -> {};
        }
        return steps.pending().stream()
                .filter(step -> step.task.isCaptured())
                .map(KotlinStep::actor)
                .filter(job -> rounds.getOrDefault(job, 0) >= ROUNDS_OF_A_POLLER)
                .distinct()
                .toList();
    }
}
