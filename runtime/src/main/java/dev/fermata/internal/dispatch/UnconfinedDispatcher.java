package dev.fermata.internal;

/** Runs a coroutine in the lane of whoever starts or resumes it. */
public final class UnconfinedDispatcher extends Dispatcher {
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
    public Timers timers() {
        return RealTimers.FOR_UNCONFINED;
    }

    @Override
    public String toString() {
        return "Unconfined";
    }
}
