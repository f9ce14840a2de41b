package dev.fermata.test.internal.coroutines;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.Task;
import dev.fermata.internal.World;
import dev.fermata.test.TestDispatcher;
import dev.fermata.test.TestScheduler;
import dev.fermata.test.internal.scheduler.CoroutineSteps;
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

    /** What a coroutine that blocks keeps from the others. */
    private enum Threads {
        ONE,
        MANY,
        MANY_FOR_BLOCKING
    }

    private final Threads threads;

    private VirtualDispatcher(
            VirtualScheduler scheduler, String name, Entry entry, @Nullable Object queue, Threads threads) {
        super(scheduler);
        this.threads = threads;
        this.name = name;
        this.entry = entry;
        this.queue = queue;
    }

    /** A test's own. It has one thread, but its tasks may overtake one another, as those of the pool that it replaces do. */
    public static VirtualDispatcher parallel(VirtualScheduler scheduler, String name) {
        return new VirtualDispatcher(scheduler, name, Entry.QUEUED, null, Threads.ONE);
    }

    static VirtualDispatcher pool(VirtualScheduler scheduler, AbstractDispatcher real) {
        return new VirtualDispatcher(
                scheduler,
                real.toString(),
                Entry.QUEUED,
                null,
                real.allowsBlocking() ? Threads.MANY_FOR_BLOCKING : Threads.MANY);
    }

    public static VirtualDispatcher unconfined(VirtualScheduler scheduler, String name) {
        return new VirtualDispatcher(scheduler, name, Entry.AT_ONCE, new Object(), Threads.MANY);
    }

    /** Stands for one thread. */
    static VirtualDispatcher serial(VirtualScheduler scheduler, String name) {
        return new VirtualDispatcher(scheduler, name, Entry.QUEUED, new Object(), Threads.ONE);
    }

    /** The same thread, entered at once by a coroutine that is on it already. */
    VirtualDispatcher immediate() {
        return new VirtualDispatcher(scheduler, name, Entry.AT_ONCE_FROM_OWN_QUEUE, queue, threads);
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
        scheduler.enqueue(new CoroutineSteps.Turn(task, this, task));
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

    @Override
    public boolean allowsBlocking() {
        return threads == Threads.MANY_FOR_BLOCKING;
    }

    @Override
    public @Nullable Object singleThread() {
        return threads == Threads.ONE ? requireNonNullElse(queue, this) : null;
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
