package dev.fermata.internal.scopes;

import dev.fermata.CoroutineContext;
import dev.fermata.JobState;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.JobNode;
import dev.fermata.internal.LaunchContext;

/** The job of a block that runs on its caller's fiber: {@code coroutineScope} and its kin. */
class ScopeCoroutine extends AbstractCoroutine {
    private final Fiber fiber;
    private final AbstractCoroutine outer;
    private final JobNode listedAs;
    private final String kind;
    private final boolean supervisor;
    private final CoroutineContext added;

    ScopeCoroutine(Fiber fiber, LaunchContext launchContext, String kind, boolean supervisor) {
        super(launchContext, JobState.ACTIVE);
        this.fiber = fiber;
        this.outer = fiber.scope();
        this.listedAs = outer.listedAs();
        this.kind = kind;
        this.supervisor = supervisor;
        this.added = launchContext.added();
    }

    /** Binds what this scope adds to its outer one's context. */
    final void bindAddedThreadContext() {
        bindThreadContext(added);
    }

    @Override
    public final Fiber fiber() {
        return fiber;
    }

    @Override
    public final AbstractCoroutine outer() {
        return outer;
    }

    @Override
    public final JobNode listedAs() {
        return listedAs;
    }

    @Override
    protected final boolean throwsToCaller() {
        return true;
    }

    @Override
    public final boolean isSupervisor() {
        return supervisor;
    }

    @Override
    protected String kind() {
        return kind;
    }
}
