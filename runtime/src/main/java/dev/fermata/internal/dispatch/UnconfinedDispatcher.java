package dev.fermata.internal.dispatch;

import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.SystemTimerService;
import dev.fermata.internal.Task;
import dev.fermata.internal.TimerService;

/** Runs a coroutine in the thread state of whoever starts or resumes it. */
public final class UnconfinedDispatcher extends AbstractDispatcher {
    public static final UnconfinedDispatcher INSTANCE = new UnconfinedDispatcher();

    private UnconfinedDispatcher() {}

    @Override
    public void dispatch(Task task) {
        task.run();
    }

    @Override
    public boolean needsDispatch() {
        return false;
    }

    @Override
    public boolean isUnconfined() {
        return true;
    }

    @Override
    public TimerService timers() {
        return SystemTimerService.FOR_UNCONFINED;
    }

    @Override
    public String toString() {
        return "Unconfined";
    }
}
