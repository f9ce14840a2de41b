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

/**
 * Tells which of the coroutines that outlive a test would never come to rest, by letting the clock run on. One that waits for a flow
 * or ends after a last delay is correct code, as in a view model that nobody clears.
 */
final class PollerCheck {
    /** Each round of a poller may do real work. */
    private static final long REAL_LIMIT_NANOS = TimeUnit.SECONDS.toNanos(2);

    private static final int ROUNDS_OF_A_POLLER = 4;

    private PollerCheck() {}

    /** Call it on the test's thread. Returns the pollers' jobs. */
    static List<Object> find(VirtualScheduler scheduler, PendingTasks steps, KotlinDriver driver) {
        Map<Object, Integer> rounds = Collections.synchronizedMap(new IdentityHashMap<>());
        AtomicBoolean overdue = new AtomicBoolean();
        DisposableHandle limit = SystemTimerService.SHARED.after(REAL_LIMIT_NANOS, () -> {
            overdue.set(true);
            scheduler.changed();
        });
        long last = steps.taken() + KotlinDriver.LAST_STEPS;
        steps.observer = task -> rounds.merge(Objects.requireNonNullElse(task.job(), task), 1, Integer::sum);
        try {
            driver.drive(
                    Advance.Until.STOPPED,
                    0,
                    () -> !steps.anyCaptured()
                            || steps.taken() > last + (scheduler.hasReady() ? KotlinDriver.LAST_STEPS : 0)
                            || overdue.get()
                            || driver.isAborted());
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
