package dev.fermata.internal;

/** A dispatcher that runs its tasks on another. */
public abstract class DispatcherView extends AbstractDispatcher {
    private final AbstractDispatcher base;

    protected DispatcherView(AbstractDispatcher base) {
        this.base = base;
    }

    public final AbstractDispatcher base() {
        return base;
    }

    /** The same sort of view, of another dispatcher. */
    public abstract AbstractDispatcher over(AbstractDispatcher otherBase);

    /** Whether this view's own limit, if it has one, would let another task begin now. */
    public boolean hasRoom() {
        return true;
    }

    @Override
    public boolean allowsBlocking() {
        return base.allowsBlocking();
    }

    @Override
    public boolean hasBacklog() {
        return base.hasBacklog();
    }

    @Override
    public final TimerService timers() {
        return base.timers();
    }

    @Override
    public final int fairBatch() {
        return base.fairBatch();
    }

    @Override
    protected final void checkUsable() {
        base.checkUsable();
    }
}
