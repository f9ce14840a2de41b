package dev.fermata.internal.waits;

import static java.util.Objects.requireNonNull;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Suspension;
import dev.fermata.internal.TimerAction;
import dev.fermata.internal.util.Durations;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The passing of some time, as a clause of a select. */
public final class TimeoutClause extends Operation<Boolean> {
    private final long nanos;
    private final boolean givesUp;
    private @Nullable DisposableHandle timer;

    /** @param givesUp whether it means giving up on the other clauses, as against marking time */
    public TimeoutClause(Duration time, boolean givesUp) {
        this.nanos = Durations.nanos(time);
        this.givesUp = givesUp;
    }

    private record Due(
            TimeoutClause clause, Suspension<Operation<?>> waiter, AbstractCoroutine owner, boolean isTimeout)
            implements TimerAction {
        @Override
        public void ring() {
            clause.passed = true;
            waiter.tryResume(clause);
        }
    }

    /** Kept for a select that has to start again, which must not wait the whole time again. */
    private volatile boolean passed;

    @Override
    protected boolean attempt() {
        if (nanos <= 0 || passed) {
            return true;
        }
        Suspension<Operation<?>> waiter = requireNonNull(waiter());
        AbstractCoroutine scope = waiter.fiber().scope();
        timer = scope.timers().schedule(nanos, new Due(this, waiter, scope, givesUp));
        return false;
    }

    @Override
    protected void withdraw() {
        if (timer != null) {
            timer.dispose();
        }
    }

    @Override
    protected Boolean result() {
        return true;
    }

    @Override
    public String kind() {
        return "DELAY";
    }

    @Override
    public String describe() {
        return "a timeout of " + Durations.format(nanos);
    }
}
