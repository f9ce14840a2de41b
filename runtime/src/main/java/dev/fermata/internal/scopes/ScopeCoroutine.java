package dev.fermata.internal;

import dev.fermata.CoroutineContext;
import dev.fermata.JobState;

/** The job of a block that runs on its caller's fiber: {@code coroutineScope} and its kin. */
class ScopeJob extends Coroutine {
    private final Fiber fiber;
    private final Coroutine outer;
    private final JobNode listedAs;
    private final String kind;
    private final boolean supervisor;
    private final CoroutineContext added;
    private Runnable unbind = () -> {};

    ScopeJob(Fiber fiber, Lineage lineage, String kind, boolean supervisor) {
        super(lineage, JobState.ACTIVE);
        this.fiber = fiber;
        this.outer = fiber.scope();
        this.listedAs = outer.listedAs();
        this.kind = kind;
        this.supervisor = supervisor;
        this.added = lineage.added();
    }

    /** Sets the thread-locals that this scope adds to its outer one's. */
    final void bindThreadLocals() {
        unbind = ThreadBinding.bindAll(added);
    }

    final void unbindThreadLocals() {
        unbind.run();
    }

    @Override
    public final Fiber fiber() {
        return fiber;
    }

    @Override
    public final Coroutine outer() {
        return outer;
    }

    @Override
    public final JobNode listedAs() {
        return listedAs;
    }

    @Override
    final boolean throwsToCaller() {
        return true;
    }

    @Override
    final boolean isSupervisor() {
        return supervisor;
    }

    @Override
    protected String kind() {
        return kind;
    }
}
