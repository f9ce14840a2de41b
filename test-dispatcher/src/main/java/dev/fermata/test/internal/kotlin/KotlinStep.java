package dev.fermata.test.internal.kotlin;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.util.Durations;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.subjects.Subject;
import dev.fermata.test.internal.scheduler.Step;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A task in the scheduler's queue. One that is ready at once is a timer of no time, which the clock never sees. */
final class KotlinStep extends Step.Timer {
    final KotlinTask task;
    final long nanos;
    final long virtualDueNanos;
    private final long realStartNanos = System.nanoTime();
    private final boolean isTimeout;
    private final PendingTasks steps;

    /** Takes a timer off the clock. */
    volatile DisposableHandle timer = () -> {};

    KotlinStep(KotlinTask task, long nanos, long nowNanos, boolean isTimeout, PendingTasks steps) {
        this.task = task;
        this.nanos = nanos;
        this.virtualDueNanos = Durations.plus(nowNanos, nanos);
        this.isTimeout = isTimeout;
        this.steps = steps;
    }

    boolean hasRunOutInRealTime() {
        return System.nanoTime() - realStartNanos >= nanos;
    }

    @Override
    public boolean isTimeout() {
        return isTimeout;
    }

    @Override
    protected boolean isAlarm() {
        return nanos > 0;
    }

    @Override
    protected boolean isBackground() {
        return task.isBackground();
    }

    @Override
    protected @Nullable Object queue() {
        return task.queue();
    }

    @Override
    protected @Nullable Runnable take() {
        return steps.claim(this) ? () -> steps.run(task) : null;
    }

    @Override
    public Object actor() {
        return Objects.requireNonNullElse(task.job(), task.action());
    }

    @Override
    public String actorName() {
        Subject coroutine = steps.describe(task);
        return coroutine == null ? "task" : Objects.requireNonNullElse(coroutine.name(), coroutine.kind());
    }

    @Override
    public String action() {
        Subject coroutine = steps.describe(task);
        if (isTimeout || coroutine == null) {
            return isTimeout ? "times out" : "runs";
        }
        boolean starts = coroutine.turn() == 0;
        String line = (starts ? coroutine.launchedAt() : coroutine.stack())
                .stream().filter(Frames::isUsers).findFirst().orElse(null);
        return line == null
                ? starts ? "starts" : "goes on"
                : (starts ? "starts, as launched at " : "goes on at ") + line;
    }
}
