package dev.fermata.test.internal;

import dev.fermata.internal.Dispatcher;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.Task;
import dev.fermata.internal.World;
import dev.fermata.test.TestDispatcher;
import dev.fermata.test.TestScheduler;
import org.jspecify.annotations.Nullable;

/** A dispatcher whose tasks the scheduler's driver runs itself. */
public final class ScheduledDispatcher extends StepDispatcher implements TestDispatcher {
    private enum Entry {
        QUEUED,
        AT_ONCE,
        AT_ONCE_FROM_OWN_QUEUE
    }

    private final String name;
    private final Entry entry;
    private final @Nullable Object queue;

    private ScheduledDispatcher(VirtualScheduler scheduler, String name, Entry entry, @Nullable Object queue) {
        super(scheduler);
        this.name = name;
        this.entry = entry;
        this.queue = queue;
    }

    /** Stands for a pool, whose tasks may overtake one another. */
    public static ScheduledDispatcher parallel(VirtualScheduler scheduler, String name) {
        return new ScheduledDispatcher(scheduler, name, Entry.QUEUED, null);
    }

    public static ScheduledDispatcher unconfined(VirtualScheduler scheduler, String name) {
        return new ScheduledDispatcher(scheduler, name, Entry.AT_ONCE, new Object());
    }

    /** Stands for one thread. */
    static ScheduledDispatcher serial(VirtualScheduler scheduler, String name) {
        return new ScheduledDispatcher(scheduler, name, Entry.QUEUED, new Object());
    }

    /** The same thread, entered at once by a coroutine that is on it already. */
    ScheduledDispatcher immediate() {
        return new ScheduledDispatcher(scheduler, name, Entry.AT_ONCE_FROM_OWN_QUEUE, queue);
    }

    @Override
    @Nullable
    Object queue() {
        return queue;
    }

    @Override
    boolean runsOnDriver() {
        return true;
    }

    @Override
    public void dispatch(Task task) {
        scheduler.enqueue(new Step.Turn(task, this, task));
    }

    @Override
    public boolean needsDispatch() {
        if (entry != Entry.AT_ONCE_FROM_OWN_QUEUE) {
            return entry == Entry.QUEUED || (scheduler.belongsToTest() && !isCalledFromTest());
        }
        Dispatcher running = Fiber.dispatcherOfTurn();
        return !(running instanceof ScheduledDispatcher scheduled && scheduled.queue == queue);
    }

    /** A thread from outside must not run a test's coroutine, or the clock could move while it does. */
    private boolean isCalledFromTest() {
        return World.current() instanceof TestWorld world && world.dispatcher().timers() == scheduler;
    }

    @Override
    public boolean isUnconfined() {
        return entry == Entry.AT_ONCE;
    }

    boolean alwaysQueues() {
        return entry == Entry.QUEUED;
    }

    @Override
    public TestScheduler scheduler() {
        return scheduler;
    }

    @Override
    public String toString() {
        return name;
    }
}
