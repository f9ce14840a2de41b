package dev.fermata.internal;

/** A dispatcher that runs its tasks on another. */
public abstract class DispatcherView extends Dispatcher {
    private final Dispatcher base;

    protected DispatcherView(Dispatcher base) {
        this.base = base;
    }

    public final Dispatcher base() {
        return base;
    }

    /** The same sort of view, of another dispatcher. */
    public abstract Dispatcher over(Dispatcher otherBase);

    @Override
    public boolean allowsBlocking() {
        return base.allowsBlocking();
    }

    @Override
    public boolean hasBacklog() {
        return base.hasBacklog();
    }

    @Override
    public final Timers timers() {
        return base.timers();
    }

    @Override
    public final int fairBatch() {
        return base.fairBatch();
    }

    @Override
    final void checkUsable() {
        base.checkUsable();
    }
}
