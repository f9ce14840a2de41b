package dev.fermata.test.internal.coroutines;

import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.Task;
import dev.fermata.internal.World;
import dev.fermata.test.TestDispatcher;
import dev.fermata.test.TestScheduler;
import dev.fermata.test.internal.scheduler.Step;
import dev.fermata.test.internal.scheduler.StepDispatcher;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import org.jspecify.annotations.Nullable;

/** A dispatcher whose tasks the scheduler's driver runs itself. */
public final class VirtualDispatcher extends StepDispatcher implements TestDispatcher {
    private enum Entry {
        QUEUED,
        AT_ONCE,
        AT_ONCE_FROM_OWN_QUEUE
    }

    private final String name;
    private final Entry entry;
    private final @Nullable Object queue;

    private VirtualDispatcher(VirtualScheduler scheduler, String name, Entry entry, @Nullable Object queue) {
        super(scheduler);
        this.name = name;
        this.entry = entry;
        this.queue = queue;
    }

    /** Stands for a pool, whose tasks may overtake one another. */
    public static VirtualDispatcher parallel(VirtualScheduler scheduler, String name) {
        return new VirtualDispatcher(scheduler, name, Entry.QUEUED, null);
    }

    public static VirtualDispatcher unconfined(VirtualScheduler scheduler, String name) {
        return new VirtualDispatcher(scheduler, name, Entry.AT_ONCE, new Object());
    }

    /** Stands for one thread. */
    static VirtualDispatcher serial(VirtualScheduler scheduler, String name) {
        return new VirtualDispatcher(scheduler, name, Entry.QUEUED, new Object());
    }

    /** The same thread, entered at once by a coroutine that is on it already. */
    VirtualDispatcher immediate() {
        return new VirtualDispatcher(scheduler, name, Entry.AT_ONCE_FROM_OWN_QUEUE, queue);
    }

    @Override
    protected @Nullable Object queue() {
        return queue;
    }

    @Override
    protected boolean runsOnDriver() {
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
        AbstractDispatcher running = Fiber.dispatcherOfTurn();
        return !(running instanceof VirtualDispatcher scheduled && scheduled.queue == queue);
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
